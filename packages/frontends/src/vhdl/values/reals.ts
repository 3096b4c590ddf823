import { demand, type Location } from "@wavestep/ir";
import { constantBits, knownBits } from "./bits.js";
import { isInteger, knownValue, real, widthOf, type Datum } from "./types.js";

const view = new DataView(new ArrayBuffer(8));

/** A real is held as the bits of a double, so variables, arrays and records need know nothing of it. */
export function realDatum(number: number, location?: Location): Datum {
  demand(Number.isFinite(number), "the result of this is not a real number", location);
  view.setFloat64(0, number);
  return { type: real, bits: constantBits(view.getBigUint64(0), widthOf(real)) };
}

/** The value of a real, or of an integer that is to become one. */
export function staticReal(datum: Datum, location: Location): number {
  const known = isInteger(datum.type) ? knownValue(datum) : knownBits(datum.bits);
  demand(known !== undefined, "a real number that is not static cannot be synthesised", location);
  if (isInteger(datum.type)) return Number(known);
  view.setBigUint64(0, known);
  return view.getFloat64(0);
}

/** To the nearest whole number. A half goes away from zero. */
export function rounded(number: number): number {
  return Math.sign(number) * Math.round(Math.abs(number));
}
