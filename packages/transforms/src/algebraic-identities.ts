import {
  constant,
  definitionsOf,
  exactLog2,
  isComputation,
  isConstant,
  isShift,
  opcodes,
  present,
  rewriteOperations,
  sameOperand,
  type Builder,
  type Computation,
  type Constant,
  type Operand,
  type Operation,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

export const algebraicIdentities = defineTransform({
  name: "algebraic-identities",
  summary: "Drops operations that change nothing, merges casts, and makes shifts of arithmetic by powers of two.",
  run(module) {
    const changed = module.processes.filter((process) => {
      const definitions = definitionsOf(process);
      return rewriteOperations(process, (operation, builder) => {
        if (!isComputation(operation)) return "keep";
        const [a, b, c] = operation.operands;
        const swaps = opcodes[operation.opcode].commutative && b && isConstant(present(a));
        const [first, second] = swaps ? [b, a] : [present(a), b];
        const site = { builder, operation, inner: definitions.get(first), name: operation.result.name };
        if (operation.opcode === "select") return selection(site, first, present(b), present(c)) ?? "keep";
        if (!second) return cast(site) ?? "keep";
        if (isConstant(second)) return withConstant(site, first, second) ?? "keep";
        return withItself(operation, first, second) ?? undone(site, second) ?? "keep";
      });
    });
    return changed.length > 0;
  },
});

interface Site {
  readonly builder: Builder;
  readonly operation: Computation;
  /** What computes the operand that is not a constant. */
  readonly inner: Operation | undefined;
  readonly name: string;
}

function selection(
  { builder, inner, name }: Site,
  condition: Operand,
  ifTrue: Operand,
  ifFalse: Operand,
): Operand | undefined {
  if (isConstant(condition)) return condition.bits === 1n ? ifTrue : ifFalse;
  if (sameOperand(ifTrue, ifFalse)) return ifTrue;
  const [negated, mask] = inner?.opcode === "xor" ? inner.operands : [];
  if (negated && mask && sameOperand(mask, constant(1, 1))) return builder.select(negated, ifFalse, ifTrue, name);
  const isFlag = sameOperand(ifTrue, constant(1, ifTrue.width)) && sameOperand(ifFalse, constant(0, ifTrue.width));
  return isFlag ? builder.resize(condition, ifTrue.width, false, name) : undefined;
}

/** An operation that takes back what the one before it did, as in `(a + b) - b`. */
function undone({ operation: { opcode }, inner }: Site, operand: Operand): Operand | undefined {
  const [a, b] = inner?.operands ?? [];
  const isInverse =
    inner?.opcode === (opcode === "add" ? "sub" : opcode === "sub" ? "add" : opcode === "xor" && opcode);
  if (!isInverse) return undefined;
  return b === operand ? a : a === operand && opcode !== "add" ? b : undefined;
}

function withItself({ opcode, result }: Computation, a: Operand, b: Operand): Operand | undefined {
  if (a !== b) return undefined;
  if (opcode === "and" || opcode === "or") return a;
  if (["sub", "xor", "ne", "ult", "slt"].includes(opcode)) return constant(0, result.width);
  return ["eq", "ule", "sle"].includes(opcode) ? constant(1, 1) : undefined;
}

function cast({ builder, operation: { opcode, result }, inner, name }: Site): Operand | undefined {
  const source = inner?.operands.at(-1);
  if (!inner || !source) return undefined;
  const isExtension = inner.opcode === "zext" || inner.opcode === "sext";
  if (opcode !== "trunc") {
    return inner.opcode === opcode || inner.opcode === "zext"
      ? builder.resize(source, result.width, inner.opcode === "sext", name)
      : undefined;
  }
  const keepsLowBits = inner.opcode === "trunc" || (inner.opcode === "concat" && result.width <= source.width);
  return isExtension || keepsLowBits ? builder.resize(source, result.width, inner.opcode === "sext", name) : undefined;
}

function withConstant(site: Site, operand: Operand, number: Constant): Operand | undefined {
  const {
    builder,
    operation: { opcode },
    name,
  } = site;
  const { bits, width } = number;
  const isAllOnes = sameOperand(number, constant(-1, width));
  if (bits === 0n && (isShift(opcode) || ["add", "sub", "or", "xor", "offset"].includes(opcode))) return operand;
  if (bits === 0n && (opcode === "and" || opcode === "mul")) return number;
  if (isAllOnes && (opcode === "and" || opcode === "or")) return opcode === "and" ? operand : number;
  if (width === 1 && (opcode === "eq" || opcode === "ne")) return flagTest(builder, opcode, operand, bits, name);

  const shift = exactLog2(bits);
  if (shift !== undefined && opcode === "mul") return builder.computeWith("shl", operand, shift, name);
  if (shift !== undefined && opcode === "udiv") return builder.computeWith("lshr", operand, shift, name);
  if (shift !== undefined && opcode === "urem") return builder.computeWith("and", operand, bits - 1n, name);
  if (shift !== undefined && shift < width - 1 && (opcode === "sdiv" || opcode === "srem"))
    return signedDivision(site, operand, shift);
  return throughInner(site, number);
}

/** An arithmetic shift rounds down and division rounds towards zero, so a negative dividend is raised first. */
function signedDivision({ builder, operation, name }: Site, dividend: Operand, shift: number): Operand {
  const mask = (1n << BigInt(shift)) - 1n;
  const bias = builder.select(
    builder.signBit(dividend),
    constant(mask, dividend.width),
    constant(0, dividend.width),
    "bias",
  );
  const raised = builder.compute("add", [dividend, bias], "raised");
  if (operation.opcode === "sdiv") return builder.computeWith("ashr", raised, shift, name);
  return builder.compute("sub", [builder.computeWith("and", raised, mask), bias], name);
}

function throughInner(
  { builder, operation: { opcode }, inner, name }: Site,
  { bits, width }: Constant,
): Operand | undefined {
  const [source, other] = inner?.operands ?? [];
  if (!inner || !source) return undefined;
  if (inner.opcode === opcode && other && isConstant(other)) {
    if (opcode === "add" || opcode === "offset") return builder.computeWith(opcode, source, bits + other.bits, name);
    if (opcode === "xor") return builder.computeWith(opcode, source, bits ^ other.bits, name);
    if (opcode === "and") return builder.computeWith(opcode, source, bits & other.bits, name);
    if (opcode === "or") return builder.computeWith(opcode, source, bits | other.bits, name);
    if (opcode === "mul") return builder.computeWith(opcode, source, bits * other.bits, name);
    if (isShift(opcode) && bits + other.bits < width)
      return builder.computeWith(opcode, source, bits + other.bits, name);
  }
  if (opcode === "lshr" && inner.opcode === "concat" && other && bits >= other.width && bits < width) {
    return builder.computeWith("lshr", builder.resize(source, width), bits - BigInt(other.width), name);
  }
  if ((opcode !== "eq" && opcode !== "ne") || inner.opcode !== "zext") return undefined;
  if (bits >> BigInt(source.width) !== 0n) return constant(opcode === "ne" ? 1 : 0, 1);
  return source.width > 1
    ? builder.computeWith(opcode, source, bits, name)
    : flagTest(builder, opcode, source, bits, name);
}

function flagTest(builder: Builder, opcode: "eq" | "ne", flag: Operand, bit: bigint, name: string): Operand {
  return (opcode === "eq") === (bit === 1n) ? flag : builder.not(flag, name);
}
