import { constant, demand, exactLog2, limits, lowBits, WavestepError, type Operand } from "@wavestep/ir";
import { bitsOf, constantBits, joinBits, knownBits, lengthOfBits, sliceBits, type Bits } from "./bits.js";
import { no, yes, type Logic } from "./logic.js";
import {
  ascending,
  highOf,
  integer,
  isSigned,
  knownValue,
  lowOf,
  scalarDatum,
  widthOf,
  type Datum,
  type ScalarType,
} from "./types.js";

export type Interval = readonly [low: bigint, high: bigint];

const least = (numbers: readonly bigint[]): bigint => numbers.reduce((a, b) => (b < a ? b : a));
const greatest = (numbers: readonly bigint[]): bigint => numbers.reduce((a, b) => (b > a ? b : a));
export const hull = (numbers: readonly bigint[]): Interval => [least(numbers), greatest(numbers)];
export const typeWithin = ([low, high]: Interval, { base } = integer): ScalarType => ({
  kind: "scalar",
  base,
  range: ascending(low, high),
});

/** The bounds of a scalar, or of a vector's bits as a number. */
export function intervalOf(datum: Datum): Interval {
  const [{ type }, known] = [datum, knownValue(datum)];
  if (known !== undefined) return [known, known];
  return type.kind === "scalar"
    ? [lowOf(type.range), highOf(type.range)]
    : intervalOf(asNumber(datum.bits, isSigned(type)));
}

export function asNumber(bits: Bits, signed: boolean): Datum {
  const width = lengthOfBits(bits);
  if (width === 0) return scalarDatum(0);
  return { type: typeWithin(signed ? [~lowBits(width - 1), lowBits(width - 1)] : [0n, lowBits(width)]), bits };
}

/** A number's low bits, or all of them extended. */
export function resized(logic: Logic, { type, bits }: Datum, width: number): Bits {
  const own = lengthOfBits(bits);
  if (width <= own) return sliceBits(bits, 0, width);
  return isSigned(type)
    ? bitsOf(logic.resize(logic.word(bits), width, true))
    : joinBits([bits, constantBits(0, width - own)]);
}

export function wordOf(logic: Logic, number: Datum, width: number): Operand {
  return logic.word(resized(logic, number, width));
}

/** Takes a number to lie within some bounds, as it does unless the source fails. */
export function assumeWithin(logic: Logic, number: Datum, [low, high]: Interval): Datum {
  const [ownLow, ownHigh] = intervalOf(number);
  const common: Interval = [greatest([low, ownLow]), least([high, ownHigh])];
  const type = { ...typeWithin(common[0] <= common[1] ? common : [low, high]), base: number.type.base };
  return { ...number, type, bits: resized(logic, number, widthOf(type)) };
}

function numberWithin(interval: Interval, build: (width: number) => Operand): Datum {
  if (interval[0] === interval[1]) return scalarDatum(interval[0]);
  const type = typeWithin(interval);
  return { type, bits: sliceBits(bitsOf(build(widthOf(type))), 0, widthOf(type)) };
}

export function choose(logic: Logic, condition: Operand, a: Datum, b: Datum): Datum {
  return numberWithin(hull([...intervalOf(a), ...intervalOf(b)]), (width) =>
    logic.select(condition, wordOf(logic, a, width), wordOf(logic, b, width)),
  );
}

/** The exact result of an arithmetic operator, in no more bits than its interval needs. */
export function calculate(logic: Logic, operator: string, a: Datum, b: Datum): Datum {
  const [[aLow, aHigh], [bLow, bHigh]] = [intervalOf(a), intervalOf(b)];
  const wrapping = (opcode: "add" | "sub" | "mul", interval: Interval): Datum =>
    numberWithin(interval, (width) => logic.compute(opcode, [wordOf(logic, a, width), wordOf(logic, b, width)]));
  const displaced = ({ bits, displaced }: Datum, by: bigint): Datum["displaced"] => ({
    from: displaced?.from ?? bits,
    by: (displaced?.by ?? 0n) + by,
  });
  switch (operator) {
    case "+":
      return {
        ...wrapping("add", [aLow + bLow, aHigh + bHigh]),
        displaced: bLow === bHigh ? displaced(a, bLow) : aLow === aHigh ? displaced(b, aLow) : undefined,
      };
    case "-":
      return {
        ...wrapping("sub", [aLow - bHigh, aHigh - bLow]),
        displaced: bLow === bHigh ? displaced(a, -bLow) : undefined,
      };
    case "*":
      return wrapping("mul", hull([aLow * bLow, aLow * bHigh, aHigh * bLow, aHigh * bHigh]));
    case "**":
      return power(logic, a, b);
    default:
      demand(bLow !== 0n || bHigh !== 0n, "this divides by zero", logic.builder.location);
      return (
        (bLow === bHigh ? byPowerOfTwo(logic, operator, a, exactLog2(bLow)) : undefined) ??
        divide(logic, operator, a, b)
      );
  }
}

export function negated(logic: Logic, number: Datum): Datum {
  return calculate(logic, "-", scalarDatum(0), number);
}

export function absolute(logic: Logic, number: Datum): Datum {
  const [low, high] = intervalOf(number);
  if (low >= 0n) return number;
  const magnitude = choose(logic, compare(logic, "<", number, scalarDatum(0)), negated(logic, number), number);
  return assumeWithin(logic, magnitude, [0n, greatest([-low, high])]);
}

function power(logic: Logic, base: Datum, exponent: Datum): Datum {
  const [[low, high], { location }] = [intervalOf(exponent), logic.builder];
  if (low === high) {
    demand(low >= 0n && low <= limits.width, `the exponent ${low} is out of range`, location);
    return Array.from({ length: Number(low) }).reduce<Datum>(
      (product) => calculate(logic, "*", product, base),
      scalarDatum(1),
    );
  }
  if (knownValue(base) !== 2n) throw new WavestepError("only 2 can be raised to a power that is not static", location);
  return numberWithin([0n, 1n << greatest([0n, least([high, 30n])])], (width) =>
    logic.compute("shl", [constant(1, width), wordOf(logic, exponent, width)]),
  );
}

function byPowerOfTwo(logic: Logic, operator: string, a: Datum, shift: number | undefined): Datum | undefined {
  if (shift === undefined) return undefined;
  const [[low, high], mask] = [intervalOf(a), lowBits(shift)];
  if (operator === "mod" || (operator === "rem" && low >= 0n))
    return low >= 0n && high <= mask ? a : asNumber(resized(logic, a, shift), false);
  // A negative number is first moved up, so that the shift rounds towards zero.
  const bias =
    low < 0n ? choose(logic, compare(logic, "<", a, scalarDatum(0)), scalarDatum(mask), scalarDatum(0)) : undefined;
  const biased = bias ? calculate(logic, "+", a, bias) : a;
  const quotient = numberWithin([low / (mask + 1n), high / (mask + 1n)], (width) =>
    logic.word(sliceBits(resized(logic, biased, shift + width), shift, width)),
  );
  if (operator === "/") return quotient;
  return assumeWithin(logic, calculate(logic, "-", a, calculate(logic, "*", quotient, scalarDatum(mask + 1n))), [
    -mask,
    mask,
  ]);
}

function divide(logic: Logic, operator: string, a: Datum, b: Datum): Datum {
  const [[aLow, aHigh], [bLow, bHigh]] = [intervalOf(a), intervalOf(b)];
  const [signed, size] = [aLow < 0n || bLow < 0n, greatest([aHigh, -aLow])];
  const common = typeWithin(hull([aLow, aHigh, bLow, bHigh, bLow < 0n ? size : 0n]));
  const operands = [a, b].map((number) => wordOf(logic, number, widthOf(common)));
  const result = (opcode: "sdiv" | "udiv" | "srem" | "urem", interval: Interval): Datum =>
    assumeWithin(logic, asNumber(bitsOf(logic.compute(opcode, operands)), signed), interval);
  if (operator === "/")
    return result(
      signed ? "sdiv" : "udiv",
      bLow > 0n ? hull([aLow / bLow, aHigh / bLow, 0n]) : [signed ? -size : 0n, size],
    );
  const most = greatest([bHigh, -bLow]) - 1n;
  const remainder = result(signed ? "srem" : "urem", [aLow < 0n ? -most : 0n, most]);
  if (operator === "rem" || !signed) return remainder;
  const zero = scalarDatum(0);
  const isOpposed = logic.select(
    compare(logic, "<", b, zero),
    compare(logic, ">", remainder, zero),
    compare(logic, "<", remainder, zero),
  );
  const modulus = calculate(logic, "+", remainder, choose(logic, isOpposed, b, zero));
  return assumeWithin(logic, modulus, [bLow < 0n ? -most : 0n, bHigh > 0n ? most : 0n]);
}

/** Applies a relational operator to two scalars. It is static wherever their intervals decide it. */
export function compare(logic: Logic, operator: string, a: Datum, b: Datum): Operand {
  if (operator === ">" || operator === ">=") return compare(logic, operator.replace(">", "<"), b, a);
  const [[aLow, aHigh], [bLow, bHigh]] = [intervalOf(a), intervalOf(b)];
  const common = typeWithin(hull([aLow, aHigh, bLow, bHigh]));
  const operands = (): Operand[] => [a, b].map((number) => wordOf(logic, number, widthOf(common)));
  if (operator === "=" || operator === "/=") {
    const isApart = aHigh < bLow || bHigh < aLow;
    return isApart ? (operator === "=" ? no : yes) : equality(logic, operator, operands());
  }
  const slack = operator === "<" ? 0n : 1n;
  if (aHigh < bLow + slack) return yes;
  if (aLow >= bHigh + slack) return no;
  if (knownBits(b.bits) === 0n && operator === "<") return logic.word(sliceBits(a.bits, widthOf(a.type) - 1, 1));
  return logic.compute(isSigned(common) ? (slack ? "sle" : "slt") : slack ? "ule" : "ult", operands());
}

export function equality(logic: Logic, operator: string, operands: Operand[]): Operand {
  if (operator === "=") return logic.compute("eq", operands);
  return operands[0]?.width === 1 ? logic.compute("xor", operands) : logic.compute("ne", operands);
}
