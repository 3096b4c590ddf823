import { bitLength } from "@wavestep/ir";
import type { Scope } from "../lowering/scope.js";
import { bitsOf, constantBits, joinBits, lengthOfBits, repeatBits, sliceBits, type Bits } from "../values/bits.js";
import { absolute, calculate, choose, compare, intervalOf, wordOf } from "../values/integers.js";
import type { Logic } from "../values/logic.js";
import { downToZero, isSigned, scalarDatum, type Datum } from "../values/types.js";
import { arithmeticOf } from "./numeric.js";

/** What comes in at the end: zeros, copies of the bit that was there, or what goes out at the other end. */
export type Fill = "zeros" | "copies" | "rotation";

/** Shifts by a count that is not negative. */
export function shift(logic: Logic, bits: Bits, count: Datum, isLeft: boolean, fill: Fill): Bits {
  const length = lengthOfBits(bits);
  if (length === 0) return bits;
  const amount = fill === "rotation" ? calculate(logic, "mod", count, scalarDatum(length)) : count;
  const [low, high] = intervalOf(amount);
  if (low === high) return shiftBy(bits, Math.min(Number(low), length), isLeft, fill);
  if (fill === "rotation" || (isLeft && fill === "copies")) {
    // The fill stands below the word, or for a rotation to the right above it, and the two shift together.
    const double = logic.word(joinBits([fill === "rotation" ? bits : repeatBits(sliceBits(bits, 0, 1), length), bits]));
    const capped = choose(logic, compare(logic, "<=", amount, scalarDatum(length)), amount, scalarDatum(length));
    return sliceBits(
      bitsOf(logic.compute(isLeft ? "shl" : "lshr", [double, wordOf(logic, capped, 2 * length)])),
      isLeft ? length : 0,
      length,
    );
  }
  const width = Math.max(length, bitLength(high));
  const word = logic.resize(logic.word(bits), width, fill === "copies");
  return sliceBits(
    bitsOf(logic.compute(isLeft ? "shl" : fill === "copies" ? "ashr" : "lshr", [word, wordOf(logic, amount, width)])),
    0,
    length,
  );
}

function shiftBy(bits: Bits, count: number, isLeft: boolean, fill: Fill): Bits {
  const length = lengthOfBits(bits);
  const [kept, lost] = isLeft
    ? [sliceBits(bits, 0, length - count), sliceBits(bits, length - count, count)]
    : [sliceBits(bits, count, length), sliceBits(bits, 0, count)];
  const incoming =
    fill === "rotation"
      ? lost
      : fill === "zeros"
        ? constantBits(0, count)
        : repeatBits(sliceBits(bits, isLeft ? 0 : length - 1, 1), count);
  return joinBits(isLeft ? [incoming, kept] : [kept, incoming]);
}

/** `sll`, `srl`, `sla`, `sra`, `rol` and `ror`. A negative count shifts the other way. */
export function shiftOperator(logic: Logic, name: string, value: Datum, count: Datum, scope: Scope): Datum {
  const { type, bits } = value;
  // `numeric_std_unsigned` has its own `sla` and `sra`, which the Synopsys packages have not.
  const isNumber = type.base.arithmetic || (name.endsWith("a") && arithmeticOf(value, scope)?.isSynopsys === false);
  const fillFor = (isLeft: boolean): Fill => {
    if (name.startsWith("ro")) return "rotation";
    return name.endsWith("a") && (!isNumber || (!isLeft && isSigned(type))) ? "copies" : "zeros";
  };
  const [isLeft, [low, high]] = [name.startsWith("sl") || name === "rol", intervalOf(count)];
  const shifted = (isLeft: boolean): Bits => shift(logic, bits, absolute(logic, count), isLeft, fillFor(isLeft));
  const result = type.kind === "array" && isNumber ? { ...type, range: downToZero(lengthOfBits(bits)) } : type;
  if (low >= 0n || high < 0n) return { type: result, bits: shifted(isLeft === low >= 0n) };
  const isNegative = compare(logic, "<", count, scalarDatum(0));
  return {
    type: result,
    bits: bitsOf(logic.select(isNegative, logic.word(shifted(!isLeft)), logic.word(shifted(isLeft)))),
  };
}
