import {
  Builder,
  constant,
  demand,
  entryOf,
  getOrInsert,
  pointerWidth,
  present,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { copyBytes, fillBytes, moveBytes } from "./copying.js";
import { abortStatus } from "./exits.js";
import { isHeaderFunction, lowerHeaderCall, lowerThreadCall } from "./header/operations.js";
import { floatingPointRefusal } from "./instructions.js";
import { intrinsics } from "./intrinsics.js";
import { lowerPrint } from "./printing.js";
import { newProcess, type Program } from "./program.js";
import type { Scope } from "./scope.js";
import { widthOf } from "./types.js";
import type { ParameterType } from "./unit.js";

const ignored = /^llvm\.(dbg|lifetime|assume|donothing|sideeffect|prefetch|invariant|experimental\.noalias)/;
const allocators = /^(malloc|calloc|realloc|free|aligned_alloc|posix_memalign|strdup)$/;

export interface CallArgument extends ParameterType {
  readonly operand: Operand;
}

/** Lowers a call of a function of the program, of a pointer, or of one of the C library's that hardware can have. */
export function lowerCall(scope: Scope, resultName: string | undefined): Operand | undefined {
  const { reader, builder, program, unit } = scope;
  reader.skipUntil(() => reader.atType());
  const resultType = reader.type();
  const resultWidth = resultType.kind === "void" ? undefined : widthOf(resultType);
  reader.skipUntil((token) => token !== "(");
  if (reader.peek() === "asm") scope.fail("inline assembly cannot be synthesised");
  const callee = reader.peek().startsWith("@")
    ? reader.name("@")
    : scope.operand({ kind: "pointer", size: 0, alignment: 1 });
  if (typeof callee === "string" && ignored.test(callee))
    return resultWidth === undefined ? undefined : constant(0, resultWidth);
  if (typeof callee === "string" && callee.startsWith("llvm.stack"))
    scope.fail("an array whose length is not a constant cannot be synthesised");
  if (typeof callee === "string" && isHeaderFunction(callee)) return lowerHeaderCall(scope, callee);

  const given = reader.bracketed("(", ")", (): CallArgument => {
    const parameter = unit.parameterType();
    return { ...parameter, operand: scope.operand(parameter.type) };
  });
  const operands = given.map(({ operand }) => operand);
  let result: Operand | undefined;
  if (typeof callee !== "string") {
    const handle = program.handles.get(callee);
    if (handle) return lowerThreadCall(scope, handle, given, resultWidth);
    result = builder.call(dispatcherFor(scope, operands, resultWidth), [callee, ...operands]);
  } else {
    const definition = program.resolve(unit, callee);
    if (definition?.kind === "variable") scope.fail(`${callee} is a variable, not a function`);
    if (definition) result = callLoosely(builder, program.processFor(definition), operands) ?? constant(0, 1);
    else result = libraryCall(scope, callee, given, resultWidth ?? 1);
    if (!result && resultName !== undefined)
      scope.refuse(resultName, `the result of ${callee} is not available in hardware`);
  }
  return result && resultWidth !== undefined ? builder.resize(result, resultWidth) : undefined;
}

/** A call without a prototype may give too few arguments, or ones of other widths. */
function callLoosely(builder: Builder, callee: Process, operands: readonly Operand[]): Operand | undefined {
  const fitted = entryOf(callee).parameters.map(({ width }, index) =>
    builder.resize(operands[index] ?? constant(0, width), width),
  );
  return builder.call(callee, fitted);
}

function libraryCall(
  scope: Scope,
  symbol: string,
  given: readonly CallArgument[],
  resultWidth: number,
): Operand | undefined {
  const { builder } = scope;
  const name = symbol.replace(/^llvm\.|(\.inline)?(\.(i\d+|p\d))+$/g, "").replace(/^ll?abs$/, "abs");
  const operands = given.map(({ operand }) => operand);
  const at = (index: number): Operand => operands[index] ?? scope.fail(`${name} needs more arguments`);
  const format = (index: number): string =>
    scope.stringAt(at(index)) ?? scope.fail(`the format of ${name} must be a string literal`);
  const length = (): Operand => builder.resize(at(2), pointerWidth);
  const [toAlignment = 1, fromAlignment = 1] = given.map(({ alignment }) => alignment);

  const expansion =
    Object.hasOwn(intrinsics, name) && (name === "abs" || symbol.startsWith("llvm.")) ? intrinsics[name] : undefined;
  if (expansion) return expansion(builder, at(0), operands[1] ?? at(0), operands[2] ?? at(0), resultWidth);
  if (/^llvm\.expect\./.test(symbol)) {
    scope.expectations.add(at(0), at(1), operands[2]);
    return at(0);
  }
  switch (name) {
    case "memcpy":
    case "memmove":
      (name === "memcpy" ? copyBytes : moveBytes)(
        builder,
        at(0),
        at(1),
        length(),
        Math.min(toAlignment, fromAlignment),
      );
      return at(0);
    case "memset":
      fillBytes(builder, at(0), builder.resize(at(1), 8), length(), toAlignment);
      return at(0);
    case "printf":
      return void lowerPrint(scope, format(0), operands.slice(1));
    case "fprintf":
      return void lowerPrint(scope, format(1), operands.slice(2));
    case "puts":
    case "fputs":
      return void lowerPrint(scope, name === "puts" ? "%s\n" : "%s", [at(0)]);
    case "putchar":
    case "putc":
    case "fputc":
      lowerPrint(scope, "%c", [at(0)]);
      return builder.resize(at(0), 8);
    case "fflush":
      return constant(0, 1);
    case "exit":
    case "_Exit":
      return void scope.exits.exit(builder, at(0));
    case "__assert_fail":
      lowerPrint(scope, "Assertion failed: %s (%s: %s: %d)\n", [at(0), at(1), at(3), at(2)]);
      return void scope.exits.exit(builder, constant(abortStatus, 32));
    case "abort":
    case "trap":
      return void scope.exits.exit(builder, constant(abortStatus, 32));
    default:
      return scope.fail(refusalOf(symbol, given));
  }
}

function refusalOf(symbol: string, given: readonly CallArgument[]): string {
  if (allocators.test(symbol))
    return `${symbol} cannot be synthesised, since hardware has no heap; use an array of a fixed size`;
  if (!symbol.startsWith("llvm.")) return `the function ${symbol} is called, but no file defines it`;
  return given.some(({ type }) => type.kind === "float")
    ? floatingPointRefusal
    : `the intrinsic ${symbol} is not supported`;
}

function typeKey(parameters: readonly Operand[], resultWidth: number | undefined): string {
  return `${parameters.map(({ width }) => width).join()}:${resultWidth}`;
}

function dispatcherFor(
  { program, builder }: Scope,
  operands: readonly Operand[],
  resultWidth: number | undefined,
): Process {
  return getOrInsert(program.dispatchers, typeKey(operands, resultWidth), () => {
    const parameters = [
      { name: "function", width: pointerWidth },
      ...operands.map(({ width }) => ({ name: "argument", width })),
    ];
    return newProcess("indirect", parameters, resultWidth, builder.location);
  });
}

/** A call through a pointer chooses among the functions of its type whose addresses the program takes. */
export function buildDispatchers({ dispatchers, pointees }: Program): void {
  for (const [key, dispatcher] of dispatchers) {
    const candidates = pointees.items.filter(
      (callee) => typeKey(entryOf(callee).parameters, callee.resultWidth) === key,
    );
    const unresolved =
      "this function pointer cannot be resolved: the design takes the address of no function of its type";
    demand(candidates.length > 0, unresolved, dispatcher.location);
    const builder = new Builder(dispatcher, entryOf(dispatcher));
    const [pointer, ...operands] = entryOf(dispatcher).parameters;
    const arms = candidates.map((callee) => ({
      condition:
        callee === candidates.at(-1)
          ? undefined
          : builder.computeWith("match", present(pointer), pointees.of(callee) + 1),
      build: () => builder.call(callee, operands),
    }));
    builder.return(builder.choose("dispatch", arms));
  }
}
