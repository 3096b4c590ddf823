import { Numbering } from "./collections.js";

/** A bit vector that something computes. It is identified by its object; the name is only for people. */
export interface Value {
  readonly kind: "value";
  readonly width: number;
  name: string;
}

export interface Constant {
  readonly kind: "constant";
  readonly width: number;
  /** Always in `[0, 2^width)`: sign belongs to the operation. */
  readonly bits: bigint;
}

export type Operand = Value | Constant;

export function newValue(name: string, width: number): Value {
  return { kind: "value", width, name };
}

/** A constant, wrapped to `width` bits. */
export function constant(bits: bigint | number, width: number): Constant {
  return { kind: "constant", width, bits: BigInt.asUintN(width, BigInt(bits)) };
}

export function isValue(operand: Operand): operand is Value {
  return operand.kind === "value";
}

export function isConstant(operand: Operand): operand is Constant {
  return operand.kind === "constant";
}

export function sameOperand(a: Operand, b: Operand): boolean {
  return a === b || (isConstant(a) && isConstant(b) && a.width === b.width && a.bits === b.bits);
}

/** The bits needed to tell `count` things apart, and at least one. */
export function indexWidth(count: number): number {
  return count <= 2 ? 1 : count <= 2 ** 32 ? 32 - Math.clz32(count - 1) : (count - 1).toString(2).length;
}

/** `k` if `bits` is `2^k`. */
export function exactLog2(bits: bigint): number | undefined {
  return bits > 0n && (bits & (bits - 1n)) === 0n ? bitLength(bits) - 1 : undefined;
}

/** Gives operands short keys that are equal exactly when the operands are, for finding repeated expressions. */
export class OperandKeys {
  readonly #numbers = new Numbering<Value>();

  of(operand: Operand): string {
    return isConstant(operand) ? `${operand.bits}:${operand.width}` : `%${this.#numbers.of(operand)}`;
  }
}

/** The bits that a number needs, which for 0 is none. It must not be negative. */
export function bitLength(number: bigint): number {
  if (number < 0n || number > 0xffff_ffff_ffff_ffffn) return number.toString(2).length;
  return number > 0xffff_ffffn ? 64 - Math.clz32(Number(number >> 32n)) : 32 - Math.clz32(Number(number));
}

const masks = Array.from({ length: 129 }, (_, count) => (1n << BigInt(count)) - 1n);

/** A number whose low `count` bits are 1. */
export function lowBits(count: number): bigint {
  return masks[count] ?? (1n << BigInt(count)) - 1n;
}

/** Infinite for 0. */
export function trailingZeros(bits: bigint): number {
  return exactLog2(bits & -bits) ?? Infinity;
}

export function countOnes(bits: bigint): number {
  return bits.toString(2).replaceAll("0", "").length;
}
