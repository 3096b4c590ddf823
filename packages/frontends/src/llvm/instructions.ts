import {
  constant,
  exactLog2,
  isConstant,
  isOpcode,
  pointerWidth,
  type Builder,
  type Opcode,
  type Operand,
} from "@wavestep/ir";
import { widenFloat } from "./intrinsics.js";
import type { LlvmReader, Member, Type } from "./reader.js";
import type { Scope } from "./scope.js";
import { memberOf, storedBytes, widthOf } from "./types.js";

const flags =
  /^(nuw|nsw|nusw|exact|disjoint|nneg|samesign|inbounds|volatile|nnan|ninf|nsz|arcp|contract|afn|reassoc|fast)$/;
const binary = /^(add|sub|mul|[us]div|[us]rem|and|or|xor|shl|[la]shr)$/;
const floating = /^(f(add|sub|mul|div|rem|neg|cmp|ptrunc|pext|pto[us]i)|[us]itofp)$/;

/** Our comparisons, and whether the operands change places. */
const predicates: Readonly<Record<string, [opcode: Opcode, swaps: boolean]>> = {
  eq: ["eq", false],
  ne: ["ne", false],
  ult: ["ult", false],
  ule: ["ule", false],
  ugt: ["ult", true],
  uge: ["ule", true],
  slt: ["slt", false],
  sle: ["sle", false],
  sgt: ["slt", true],
  sge: ["sle", true],
};

export const floatingPointRefusal =
  "floating-point arithmetic cannot be synthesised; such values can only be copied and printed";

export function skipFlags(reader: LlvmReader): void {
  while (flags.test(reader.peek())) reader.next();
}

/** Lowers an instruction that neither calls nor branches. The reader stands after its opcode. */
export function lowerInstruction(scope: Scope, opcode: string, name: string | undefined): Operand | undefined {
  const { reader, builder } = scope;
  skipFlags(reader);
  if (reader.peek() === "atomic") scope.fail("atomic accesses are not supported");
  if (binary.test(opcode) && isOpcode(opcode)) return builder.compute(opcode, operandPair(scope), name);
  switch (opcode) {
    case "icmp": {
      const [predicate, swaps] =
        predicates[reader.take(/^(eq|ne|[us][lg][te])$/, "a predicate")] ?? reader.unexpected("a predicate");
      const operands = operandPair(scope);
      return builder.compute(predicate, swaps ? operands.reverse() : operands, name);
    }
    case "select":
      return builder.select(scope.typedOperand(), nextOperand(scope), nextOperand(scope), name);
    case "freeze":
      return scope.typedOperand();
    case "trunc":
    case "zext":
    case "sext":
    case "ptrtoint":
    case "inttoptr":
    case "bitcast":
    case "fpext":
      return cast(scope, opcode);
    case "load":
    case "store":
      return access(scope, opcode);
    case "getelementptr":
      return elementPointer(scope, name);
    case "extractvalue":
    case "insertvalue":
      return aggregatePart(scope, opcode, name);
    default:
      return scope.fail(
        floating.test(opcode) ? floatingPointRefusal : `the LLVM instruction "${opcode}" is not supported`,
      );
  }
}

function nextOperand(scope: Scope): Operand {
  scope.reader.expect(",");
  return scope.typedOperand();
}

function operandPair(scope: Scope): Operand[] {
  const type = scope.reader.type();
  const left = scope.operand(type);
  scope.reader.expect(",");
  return [left, scope.operand(type)];
}

function cast(scope: Scope, opcode: string): Operand {
  const operand = scope.typedOperand();
  scope.reader.expect("to");
  const width = widthOf(scope.reader.type());
  if (opcode !== "fpext") return scope.builder.resize(operand, width, opcode === "sext");
  return operand.width === 32 && width === 64 ? widenFloat(scope.builder, operand) : scope.fail(floatingPointRefusal);
}

function access(scope: Scope, opcode: "load" | "store"): Operand | undefined {
  const { reader, builder } = scope;
  const type = reader.type();
  const data = opcode === "store" ? scope.operand(type) : undefined;
  const pointer = nextOperand(scope);
  const [width, alignment] = [8 * storedBytes(type), reader.alignment(type)];
  if (!data) return builder.resize(builder.peek(pointer, width, alignment, pointeeName(pointer)), widthOf(type));
  builder.poke(pointer, builder.resize(data, width), alignment);
  return undefined;
}

/** Clang names the pointer to a field after the field. The pointer to an element is named here, after its array. */
function pointerName(base: Operand, hint: string | undefined): string {
  if (hint !== undefined && !/^(arrayidx|arraydecay|arrayinit|add\.ptr|incdec\.ptr)/.test(hint)) return hint;
  return isConstant(base) ? "pointer" : `${base.name.replace(/\.(addr|at)$/, "")}.at`;
}

function pointeeName(pointer: Operand): string | undefined {
  return isConstant(pointer) ? undefined : pointer.name.replace(/\.addr$/, "").replace(/\.at$/, ".word");
}

function elementPointer(scope: Scope, hint: string | undefined): Operand {
  const { reader, builder } = scope;
  const element = reader.type();
  let type: Type = { ...element, kind: "array", length: 0, element };
  let pointer = nextOperand(scope);
  const name = pointerName(pointer, hint);
  let fixedBytes = 0;
  while (reader.accept(",") && reader.atType()) {
    const index = builder.resize(scope.typedOperand(), pointerWidth, true);
    const member: Member =
      memberOf(type, isConstant(index) ? Number(BigInt.asIntN(pointerWidth, index.bits)) : 0) ??
      reader.fail("there is no such member");
    type = member.type;
    fixedBytes += member.offset;
    if (!isConstant(index)) pointer = builder.compute("offset", [pointer, scaled(builder, index, type.size)], name);
  }
  return builder.computeWith("offset", pointer, fixedBytes, name);
}

function scaled(builder: Builder, index: Operand, size: number): Operand {
  const shift = exactLog2(BigInt(size));
  if (shift !== undefined) return builder.computeWith("shl", index, shift, "bytes");
  return builder.compute("mul", [index, constant(size, pointerWidth)], "bytes");
}

function aggregatePart(scope: Scope, opcode: string, name: string | undefined): Operand {
  const { reader, builder } = scope;
  let type = reader.type();
  const whole = scope.operand(type);
  const part = opcode === "insertvalue" ? nextOperand(scope) : undefined;
  let low = 0;
  while (reader.accept(",") && /^\d/.test(reader.peek())) {
    const member: Member = memberOf(type, reader.natural()) ?? reader.fail("there is no such member");
    low += 8 * member.offset;
    type = member.type;
  }
  return part ? builder.insert(whole, low, part, name) : builder.extract(whole, low, widthOf(type), name);
}
