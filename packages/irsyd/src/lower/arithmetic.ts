import {
  constant,
  isConstant,
  lowBits,
  present,
  sameOperand,
  zip,
  type Builder,
  type Opcode,
  type Operand,
} from "@wavestep/ir";
import { numberIn, type Expression, type Operation } from "../check/program.js";
import { bitsFor, intervalOf, isRanged } from "../check/types.js";
import { sliceOf } from "../execute/operators.js";
import { scalarOf, unsynthesisable } from "../layout.js";

/** Gives the low `width` bits of an expression's exact value. */
export type BitsOf = (expression: Expression, width: number) => Operand;

const modular = new Map<string, Opcode>([
  ["+", "add"],
  ["-", "sub"],
  ["*", "mul"],
  ["&", "and"],
  ["|", "or"],
  ["x", "xor"],
  ["!&", "and"],
  ["!|", "or"],
]);

/**
 * Lowers an operator on scalars. IRSYD's results never overflow, but only the `width` bits that are wanted are computed.
 * Gives at least that many, or else all that the result has.
 */
export function lowerScalar(operation: Operation, width: number, bitsOf: BitsOf, builder: Builder): Operand {
  const { operator, operands, location } = operation;
  const [first, last] = [present(operands[0]), present(operands.at(-1))];
  const opcode = modular.get(operator);
  if (opcode) {
    const result = builder.compute(opcode, [bitsOf(first, width), bitsOf(last, width)]);
    return operator.startsWith("!") ? builder.not(result) : result;
  }
  switch (operator) {
    case "convert":
    case "pl":
      return bitsOf(first, width);
    case "ng":
      return builder.negate(bitsOf(first, width));
    case "!":
      return builder.not(bitsOf(first, width));
    case "=":
    case "/=":
    case "<":
    case ">":
    case "<=":
    case ">=":
      return compare(operator, alike(operands, 1, bitsOf), builder);
    case "/":
    case "md":
    case "dvn":
    case "mdn":
      return divide(operator, alike(operands, width, bitsOf), builder);
    case "conc":
      return builder.compute(
        "concat",
        operands.map((it) => bitsOf(it, scalarOf(it.type, location).width)),
      );
    case "slc": {
      const length = scalarOf(last.type, location).width;
      const [from, count] = operands.map(numberIn);
      const [start, kept] = isRanged(last.type) ? sliceOf(last.type, length, present(from), present(count)) : [0, 0];
      return kept === 0 ? constant(0, width) : builder.extract(bitsOf(last, length), length - start - kept, kept);
    }
    case "lsl":
    case "asl":
    case "lsr":
    case "asr":
      return shift(operation, bitsOf, builder);
    default:
      return unsynthesisable(operator === "hi" || operator === "lst" ? `\`${operator}` : "a pointer", location);
  }
}

interface Pair {
  readonly a: Operand;
  readonly b: Operand;
  readonly signed: boolean;
}

/** Both operands, in one width that holds either. */
function alike(operands: readonly Expression[], least: number, bitsOf: BitsOf): Pair {
  const signed = operands.map(({ type, location }) => scalarOf(type, location).signed).includes(true);
  const width = Math.max(least, ...operands.map(({ type }) => bitsFor(present(intervalOf(type)), signed)));
  const [a, b] = operands.map((operand) => bitsOf(operand, width));
  return { a: present(a), b: present(b), signed };
}

function compare(operator: string, { a, b, signed }: Pair, builder: Builder): Operand {
  if (operator === "/=" && sameOperand(b, constant(0, 1))) return a;
  if (operator === "=" || operator === "/=") return builder.compute(operator === "=" ? "eq" : "ne", [a, b]);
  const opcode = operator.endsWith("=") ? (signed ? "sle" : "ule") : signed ? "slt" : "ult";
  return builder.compute(opcode, operator.startsWith("<") ? [a, b] : [b, a]);
}

function divide(operator: string, { a, b, signed }: Pair, builder: Builder): Operand {
  const isQuotient = operator === "/" || operator === "dvn";
  const result = builder.compute(isQuotient ? (signed ? "sdiv" : "udiv") : signed ? "srem" : "urem", [a, b]);
  if (!signed || operator === "/" || operator === "md") return result;
  // Rounding down differs from rounding towards zero if the remainder has not the divisor's sign.
  const remainder = isQuotient ? builder.compute("srem", [a, b]) : result;
  const signsDiffer = builder.signBit(builder.compute("xor", [remainder, b]));
  const differs = builder.compute("and", [signsDiffer, builder.computeWith("ne", remainder, 0)]);
  return builder.select(differs, builder.compute("add", [result, isQuotient ? constant(-1, a.width) : b]), result);
}

function shift({ operator, operands, location }: Operation, bitsOf: BitsOf, builder: Builder): Operand {
  const scalars = operands.map(({ type }) => scalarOf(type, location));
  const [value, count] = zip(operands, scalars).map(([operand, { width }]) => bitsOf(operand, width));
  const [bits, amount] = [present(value), present(count)];
  const right = operator.startsWith("a") ? "ashr" : "lshr";
  const [forwards, backwards] = operator.endsWith("l") ? (["shl", right] as const) : ([right, "shl"] as const);
  const by = (opcode: Opcode, distance: Operand): Operand => {
    const width = Math.max(bits.width, distance.width);
    const widened = [builder.resize(bits, width, opcode === "ashr"), builder.resize(distance, width)];
    return builder.resize(builder.compute(opcode, widened), bits.width);
  };
  if (!scalars[1]?.signed) return by(forwards, amount);
  return builder.select(builder.signBit(amount), by(backwards, builder.negate(amount)), by(forwards, amount));
}

/** A `select`, unless it only spells out what an operation of the IR gives anyway. */
export function choose(condition: Operand, ifTrue: Operand, ifFalse: Operand, builder: Builder): Operand {
  const [test, whenTrue, whenFalse] = [condition, ifTrue, ifFalse].map((operand) =>
    builder.block.operations.findLast(({ result }) => result === operand),
  );
  const is = (operand: Operand | undefined, bits: bigint): boolean =>
    !!operand && isConstant(operand) && operand.bits === bits;
  if (ifTrue.width === 1 && is(ifTrue, 1n) && is(ifFalse, 0n)) return condition;
  const [subject, bound] = test?.operands ?? [];
  if (test?.opcode === "eq" && is(bound, 0n) && whenFalse && whenFalse.operands[1] === subject) {
    if (/^[su]div$/.test(whenFalse.opcode) && is(ifTrue, lowBits(ifTrue.width))) return ifFalse;
    if (/^[su]rem$/.test(whenFalse.opcode) && sameOperand(ifTrue, present(whenFalse.operands[0]))) return ifFalse;
  }
  if (test?.opcode === "ult" && whenTrue?.opcode === "load" && whenTrue.operands[0] === subject) {
    if (is(bound, BigInt(whenTrue.storage.depth)) && is(ifFalse, 0n)) return ifTrue;
  }
  return builder.select(condition, ifTrue, ifFalse);
}
