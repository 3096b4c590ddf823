import type { Opcode } from "@wavestep/ir";
import { wordWidth } from "./wire.js";

/** Maps the words of up to three wires to the word of another. */
export type WordEvaluator = (a: number, b: number, c: number) => number;

interface Shape {
  readonly width: number;
  /** The result's bits. */
  readonly mask: number;
  /** The width of the last operand, and the bits of a word that it leaves unused. */
  readonly from: number;
  readonly spare: number;
}

const signed = (word: number, spare: number): number => (word << spare) >> spare;

export const choose: WordEvaluator = (condition, a, b) => (condition === 1 ? a : b);

// prettier-ignore
const table: Record<Opcode, (shape: Shape) => WordEvaluator> = {
  add: ({ mask }) => (a, b) => (a + b) & mask,
  offset: ({ mask }) => (a, b) => (a + b) & mask,
  sub: ({ mask }) => (a, b) => (a - b) & mask,
  mul: ({ mask }) => (a, b) => Math.imul(a, b) & mask,
  udiv: ({ mask }) => (a, b) => (b === 0 ? mask : ((a >>> 0) / (b >>> 0)) | 0),
  urem: () => (a, b) => (b === 0 ? a : ((a >>> 0) % (b >>> 0)) | 0),
  sdiv: ({ mask, spare }) => (a, b) => (b === 0 ? mask : (signed(a, spare) / signed(b, spare)) & mask),
  srem: ({ mask, spare }) => (a, b) => (b === 0 ? a : (signed(a, spare) % signed(b, spare)) & mask),
  and: () => (a, b) => a & b,
  or: () => (a, b) => a | b,
  xor: () => (a, b) => a ^ b,
  shl: ({ mask, width }) => (a, b) => (b >>> 0 < width ? (a << b) & mask : 0),
  lshr: ({ width }) => (a, b) => (b >>> 0 < width ? (a >>> b) | 0 : 0),
  ashr: ({ mask, spare, width }) => (a, b) => (signed(a, spare) >> (b >>> 0 < width ? b : wordWidth - 1)) & mask,
  eq: () => (a, b) => (a === b ? 1 : 0),
  ne: () => (a, b) => (a === b ? 0 : 1),
  ult: () => (a, b) => (a >>> 0 < b >>> 0 ? 1 : 0),
  ule: () => (a, b) => (a >>> 0 <= b >>> 0 ? 1 : 0),
  slt: ({ spare }) => (a, b) => (a << spare < b << spare ? 1 : 0),
  sle: ({ spare }) => (a, b) => (a << spare <= b << spare ? 1 : 0),
  match: () => (subject, candidate, isFound) => (subject === candidate ? 1 : isFound),
  select: () => choose,
  trunc: ({ mask }) => (a) => a & mask,
  zext: () => (a) => a,
  sext: ({ mask, spare }) => (a) => signed(a, spare) & mask,
  concat: ({ from }) => (high, low) => (high << from) | low,
};

/**
 * What the table of opcodes says, for a result and operands that fit in a word. A test holds the two to one meaning.
 * `match` takes one case at a time, and whether an earlier one was found.
 */
export function wordEvaluatorFor(opcode: Opcode, width: number, from: number): WordEvaluator {
  return table[opcode]({ width, mask: (-1 >>> (wordWidth - width)) | 0, from, spare: wordWidth - from });
}
