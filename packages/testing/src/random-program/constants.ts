import type { Random } from "./random.js";
import { type IntegerType, maximum, minimum, promote } from "./types.js";

/** A value of the type, biased towards the ends of its range and towards powers of two. */
export function randomValue(random: Random, type: IntegerType): bigint {
  const value = random.choose<bigint>([
    [5, () => random.bigInteger(minimum(type), maximum(type))],
    [3, () => random.bigInteger(type.signed ? -20n : 0n, 20n)],
    [1, () => random.pick([minimum(type), maximum(type), 0n, -1n])],
    [1, () => (1n << BigInt(random.integer(0, type.bits - 1))) + random.bigInteger(-1n, 1n)],
  ]);
  return type.signed ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

/** A constant expression of the promoted type. */
export function literal(value: bigint, type: IntegerType): string {
  const promoted = promote(type);
  const suffix = (promoted.signed ? "" : "u") + (promoted.bits === 64 ? "ll" : "");
  if (value >= 0n) return `${value}${suffix}`;
  // C has no negative literals, and the magnitude of the least value is too large for its type.
  return value === minimum(promoted) ? `(${value + 1n}${suffix} - 1)` : `(${value}${suffix})`;
}
