import { present } from "./diagnostics.js";
import { constant, type Constant, type Operand, type OperandKeys } from "./values.js";

/** Maps the operands' bits to the result's bits. All are unsigned and within their widths. */
export type Evaluator = (...operands: bigint[]) => bigint;

export interface OpcodeDefinition {
  readonly summary: string;
  readonly typing: Typing;
  readonly commutative?: true;
  /** Its operands are two's complement, so a wider unit must extend their signs. */
  readonly signed?: true;
  /** Specialises the evaluation to a result width and the width of the last operand. */
  readonly evaluator: (width: number, operandWidth: number) => Evaluator;
}

interface Typing {
  readonly rule: string;
  readonly accepts: (result: number, operands: readonly number[]) => boolean;
}

const typings = {
  arithmetic: {
    rule: "two operands as wide as the result",
    accepts: (result, operands) => operands.length === 2 && operands[0] === result && operands[1] === result,
  },
  comparison: {
    rule: "two operands of one width, and a 1-bit result",
    accepts: (result, operands) => result === 1 && operands.length === 2 && operands[0] === operands[1],
  },
  membership: {
    rule: "two or more operands of one width, and a 1-bit result",
    accepts: (result, operands) => result === 1 && operands.length >= 2 && new Set(operands).size === 1,
  },
  choice: {
    rule: "a 1-bit condition and two operands as wide as the result",
    accepts: (result, [condition, a, b, ...rest]) => condition === 1 && a === result && b === result && !rest.length,
  },
  narrowing: {
    rule: "one operand wider than the result",
    accepts: (result, [a = 0, ...rest]) => a > result && rest.length === 0,
  },
  widening: {
    rule: "one operand narrower than the result",
    accepts: (result, [a = result, ...rest]) => a < result && rest.length === 0,
  },
  joining: {
    rule: "two operands whose widths add up to the result's",
    accepts: (result, [a = 0, b = 0, ...rest]) => b > 0 && a + b === result && rest.length === 0,
  },
} satisfies Record<string, Typing>;

const wrap = (width: number, bits: bigint): bigint => BigInt.asUintN(width, bits);
const signed = (width: number, bits: bigint): bigint => BigInt.asIntN(width, bits);
const bit = (condition: boolean): bigint => (condition ? 1n : 0n);

function arithmetic(summary: string, evaluator: OpcodeDefinition["evaluator"]): OpcodeDefinition {
  return { summary, typing: typings.arithmetic, evaluator };
}

function comparison(summary: string, test: (a: bigint, b: bigint) => boolean): OpcodeDefinition {
  return { summary, typing: typings.comparison, evaluator: () => (a, b) => bit(test(a, b)) };
}

function signedComparison(summary: string, test: (a: bigint, b: bigint) => boolean): OpcodeDefinition {
  return {
    summary,
    typing: typings.comparison,
    signed: true,
    evaluator: (_, width) => (a, b) => bit(test(signed(width, a), signed(width, b))),
  };
}

const table = {
  add: { ...arithmetic("Sum, wrapping.", (width) => (a, b) => wrap(width, a + b)), commutative: true },
  sub: arithmetic("Difference, wrapping.", (width) => (a, b) => wrap(width, a - b)),
  mul: { ...arithmetic("Low half of the product.", (width) => (a, b) => wrap(width, a * b)), commutative: true },
  udiv: arithmetic("Unsigned quotient; all ones for a zero divisor.", (width) => (a, b) => {
    return b === 0n ? wrap(width, -1n) : a / b;
  }),
  urem: arithmetic("Unsigned remainder; the dividend for a zero divisor.", () => (a, b) => (b === 0n ? a : a % b)),
  sdiv: {
    ...arithmetic("Signed quotient, towards zero and wrapping; -1 for a zero divisor.", (width) => (a, b) => {
      return wrap(width, b === 0n ? -1n : signed(width, a) / signed(width, b));
    }),
    signed: true,
  },
  srem: {
    ...arithmetic("Remainder with the dividend's sign; the dividend for a zero divisor.", (width) => (a, b) => {
      return b === 0n ? a : wrap(width, signed(width, a) % signed(width, b));
    }),
    signed: true,
  },
  and: { ...arithmetic("Bitwise and.", () => (a, b) => a & b), commutative: true },
  or: { ...arithmetic("Bitwise or.", () => (a, b) => a | b), commutative: true },
  xor: { ...arithmetic("Bitwise exclusive or.", () => (a, b) => a ^ b), commutative: true },
  shl: arithmetic("Left shift; 0 past the width.", (width) => (a, b) => (b < width ? wrap(width, a << b) : 0n)),
  lshr: arithmetic("Logical right shift; 0 past the width.", (width) => (a, b) => (b < width ? a >> b : 0n)),
  ashr: {
    ...arithmetic("Arithmetic right shift; copies of the sign past the width.", (width) => (a, b) => {
      return wrap(width, signed(width, a) >> (b < width ? b : BigInt(width)));
    }),
    signed: true,
  },
  eq: { ...comparison("Equal.", (a, b) => a === b), commutative: true },
  ne: { ...comparison("Not equal.", (a, b) => a !== b), commutative: true },
  ult: comparison("Less, unsigned.", (a, b) => a < b),
  ule: comparison("Less or equal, unsigned.", (a, b) => a <= b),
  slt: signedComparison("Less, signed.", (a, b) => a < b),
  sle: signedComparison("Less or equal, signed.", (a, b) => a <= b),
  match: {
    summary: "Whether the first operand equals any other. It decodes a `switch`, and takes no comparator.",
    typing: typings.membership,
    evaluator:
      () =>
      (subject, ...cases) =>
        bit(cases.includes(subject)),
  },
  select: {
    summary: "The second operand if the first is 1, or else the third.",
    typing: typings.choice,
    evaluator: () => (condition, a, b) => (condition === 1n ? a : b),
  },
  trunc: { summary: "The low bits.", typing: typings.narrowing, evaluator: (width) => (a) => wrap(width, a) },
  zext: { summary: "Widens with zeros.", typing: typings.widening, evaluator: () => (a) => a },
  sext: {
    summary: "Widens with copies of the sign.",
    typing: typings.widening,
    signed: true,
    evaluator: (width, from) => (a) => wrap(width, signed(from, a)),
  },
  concat: {
    summary: "The first operand's bits above the second's.",
    typing: typings.joining,
    evaluator: (_, lowWidth) => (high, low) => (high << BigInt(lowWidth)) | low,
  },
  offset: arithmetic(
    "A pointer moved by a number of bytes. It still points into the same object.",
    (width) => (pointer, bytes) => wrap(width, pointer + bytes),
  ),
} satisfies Record<string, OpcodeDefinition>;

/** The operations that only compute. Each is total, so any of them may be speculated. */
export type Opcode = keyof typeof table;

/** The one definition of each opcode's typing and meaning, for the checkers, the folder and every simulator. */
export const opcodes: Readonly<Record<Opcode, OpcodeDefinition>> = table;

const names = new Set(Object.keys(opcodes));

export function isOpcode(name: string): name is Opcode {
  return names.has(name);
}

export function isDivision(opcode: string): boolean {
  return opcode === "udiv" || opcode === "urem" || opcode === "sdiv" || opcode === "srem";
}

export function isShift(opcode: string): boolean {
  return opcode === "shl" || opcode === "lshr" || opcode === "ashr";
}

/** The opcode whose circuit, and whose output, serves this one too in a shared unit. */
export function circuitOf<Name extends string>(opcode: Name): Name | Opcode {
  if (opcode === "offset" || opcode === "sub") return "add";
  if (opcode === "ule" || opcode === "slt" || opcode === "sle") return "ult";
  return opcode === "ashr" ? "lshr" : opcode;
}

export function isCast(opcode: string): boolean {
  return opcode === "trunc" || opcode === "zext" || opcode === "sext";
}

export function isComparison(opcode: Opcode): boolean {
  return opcodes[opcode].typing === typings.comparison;
}

/** Equal for two operations of one opcode exactly when their operands are, in any order that it allows. */
export function expressionKey(opcode: string, operands: readonly Operand[], keys: OperandKeys): string {
  const parts = operands.map((operand) => keys.of(operand));
  const [a = "", b = ""] = parts;
  if (a > b && isOpcode(opcode) && opcodes[opcode].commutative) parts.reverse();
  let key = opcode;
  for (const part of parts) key += `,${part}`;
  return key;
}

/** The width of an opcode's result, for those whose operands decide it. */
export function impliedWidth(opcode: Opcode, operands: readonly { readonly width: number }[]): number {
  if (isComparison(opcode) || opcode === "match") return 1;
  if (opcode === "concat") return operands.reduce((sum, { width }) => sum + width, 0);
  return present(operands.at(-1), "an operand").width;
}

export function evaluatorFor(
  opcode: Opcode,
  width: number,
  operands: readonly { readonly width: number }[],
): Evaluator {
  return opcodes[opcode].evaluator(width, present(operands.at(-1), "an operand").width);
}

export function fold(opcode: Opcode, width: number, operands: readonly Constant[]): Constant {
  return constant(evaluatorFor(opcode, width, operands)(...operands.map(({ bits }) => bits)), width);
}

/** Why the widths do not suit the opcode, or undefined if they do. */
export function typingFault(
  opcode: Opcode,
  width: number,
  operands: readonly { readonly width: number }[],
): string | undefined {
  const { accepts, rule } = opcodes[opcode].typing;
  const widths = operands.map((operand) => operand.width);
  return accepts(width, widths) ? undefined : `${opcode} needs ${rule}, not (${widths.join(", ")}) to ${width} bits`;
}
