import { strideOf, type Argument, type ScalarType } from "@wavestep/ir";
import type { Type } from "../llvm/reader.js";
import type { TopInterface } from "../llvm/top.js";
import { widthOf } from "../llvm/types.js";

/** LLVM IR that calls the top on the contents of a buffer, and where in that buffer everything lies. */
export interface Harness {
  readonly text: string;
  readonly offsets: ReadonlyMap<Argument | "result", number>;
}

/** Makes `stdout` unbuffered, so that what is printed keeps its order and survives an exit. */
export const unbuffering = `
@stdout = external global ptr
declare i32 @setvbuf(ptr, ptr, i32, i32)
define void @wavestep_unbuffer() {
  %stream = load ptr, ptr @stdout
  %status = call i32 @setvbuf(ptr %stream, ptr null, i32 2, i32 0)
  ret void
}`;

/** It goes into the top's own unit, where it can reach a `static` function too. */
export function harnessFor({ definition, header, parameters, signature: { result } }: TopInterface): Harness {
  const offsets = new Map<Argument | "result", number>();
  let size = 0;
  const reserve = (key: Argument | "result", type: ScalarType, length: number): string => {
    offsets.set(key, size);
    const pointer = `ptr getelementptr (i8, ptr @wavestep_buffer, i32 ${size})`;
    size += 16 * Math.ceil((strideOf(type) * length) / 16);
    return pointer;
  };

  const resultPointer = result && reserve("result", result, 1);
  const lines: string[] = [];
  const operands = parameters.map(({ parameter: { type, record, alignment, isUnsigned }, argument }, index) => {
    if (record?.isResult) return resultPointer;
    if (!argument) return `${spelling(type)} zeroinitializer`;
    const pointer = reserve(argument, argument, argument.length);
    if (record) return pointer.replace("ptr", `ptr byval([${record.type.size} x i8]) align ${alignment}`);
    if (argument.kind !== "value") return pointer;
    lines.push(`%argument${index} = load ${spelling(type)}, ${pointer}`);
    return `${spelling(type)} ${extension(type, isUnsigned)}%argument${index}`;
  });
  const call = `call ${spelling(header.result)} @"${definition.name}"(${operands.join(", ")})`;
  if (header.result.kind === "void") lines.push(call);
  else lines.push(`%result = ${call}`, `store ${spelling(header.result)} %result, ${resultPointer}`);

  const buffer = `@wavestep_buffer = global [${size + 1} x i8] zeroinitializer, align 16`;
  return { offsets, text: [buffer, "define void @wavestep_call() {", ...lines, "ret void", "}", ""].join("\n") };
}

function spelling(type: Type): string {
  if (type.kind === "float") return type.width === 32 ? "float" : type.width === 64 ? "double" : "fp128";
  return type.kind === "void" ? "void" : type.kind === "pointer" ? "ptr" : `i${widthOf(type)}`;
}

function extension(type: Type, isUnsigned: boolean): string {
  return type.kind === "integer" && type.width < 32 ? (isUnsigned ? "zeroext " : "signext ") : "";
}
