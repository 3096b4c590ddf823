import type { Operand } from "@wavestep/ir";
import type { Scope } from "../lowering/scope.js";
import { bitsOf, constantBits, joinBits, lengthOfBits, sliceBits, type Bits } from "../values/bits.js";
import { absolute, asNumber, calculate, compare, negated, resized, wordOf } from "../values/integers.js";
import type { Logic } from "../values/logic.js";
import {
  downToZero,
  isInteger,
  isSigned,
  stdLogic,
  vectorType,
  widthOf,
  type Arithmetic,
  type ArrayType,
  type Datum,
} from "../values/types.js";

export const stdLogicVector = vectorType("std_logic_vector", stdLogic);

/** The name under which a package such as `std_logic_unsigned` declares how to read a `std_logic_vector`. */
export const vectorArithmetic = "std_logic_vector as a number";

export function arithmeticOf({ type }: Datum, scope: Scope): Arithmetic | undefined {
  const [entry] = type.base === stdLogicVector.base ? scope.find(vectorArithmetic) : [];
  return entry?.kind === "arithmetic" ? entry.arithmetic : type.base.arithmetic;
}

export function vectorOf(type: ArrayType, bits: Bits): Datum {
  return { type: { ...type, range: downToZero(lengthOfBits(bits)) }, bits };
}

/** An integer, a single bit or an arithmetic vector, as an integer. */
export function numberOf(datum: Datum, scope: Scope): Datum | undefined {
  const arithmetic = arithmeticOf(datum, scope);
  return isInteger(datum.type)
    ? datum
    : arithmetic || datum.type.base.isLogic
      ? asNumber(datum.bits, arithmetic?.signed ?? false)
      : undefined;
}

interface Operands extends Arithmetic {
  readonly type: ArrayType;
  readonly numbers: readonly Datum[];
  /** An unsigned vector needs one more bit beside a signed one. A scalar has none. */
  readonly lengths: readonly (number | undefined)[];
}

function operandsOf(operands: readonly Datum[], scope: Scope): Operands | undefined {
  const vectors = operands.flatMap((it) => {
    const arithmetic = arithmeticOf(it, scope);
    return arithmetic && it.type.kind === "array" ? { ...arithmetic, type: it.type } : [];
  });
  const [lead, numbers] = [
    vectors.find(({ signed }) => signed) ?? vectors[0],
    operands.flatMap((it) => numberOf(it, scope) ?? []),
  ];
  if (
    !lead ||
    numbers.length < operands.length ||
    (!lead.isSynopsys && vectors.some(({ type }) => type.base !== lead.type.base))
  )
    return undefined;
  const lengths = operands.map((it) =>
    it.type.kind === "array" ? widthOf(it.type) + Number(lead.signed && !arithmeticOf(it, scope)?.signed) : undefined,
  );
  return { ...lead, numbers, lengths };
}

/** The arithmetic of `numeric_std`, `numeric_bit` and the Synopsys packages. */
export function numericOperator(
  logic: Logic,
  name: string,
  a: Datum,
  b: Datum | undefined,
  scope: Scope,
): Datum | undefined {
  const operands = operandsOf(b ? [a, b] : [a], scope);
  const [x, y] = operands?.numbers ?? [];
  if (!operands || !x || name === "**") return undefined;
  const {
    type,
    signed,
    lengths: [left, right],
  } = operands;
  const [leftLength, rightLength] = [left ?? right ?? 0, right ?? left ?? 0];
  const wrapped = (number: Datum, length: number): Datum => vectorOf(type, resized(logic, number, length));
  if (!y) return wrapped(name === "-" ? negated(logic, x) : name === "abs" ? absolute(logic, x) : x, leftLength);
  if (leftLength === 0 || rightLength === 0) return vectorOf(type, []);
  if (name === "+" || name === "-") {
    const words = [x, y].map((number) => wordOf(logic, number, Math.max(leftLength, rightLength)));
    return vectorOf(type, bitsOf(logic.compute(name === "+" ? "add" : "sub", words)));
  }
  if (name === "*") {
    // An integer is first cut to the length of the vector.
    const factor = (number: Datum, length: number | undefined): Datum =>
      length === undefined ? asNumber(resized(logic, number, leftLength), signed) : number;
    return wrapped(calculate(logic, name, factor(x, left), factor(y, right)), leftLength + rightLength);
  }
  const [exact, length] = [calculate(logic, name, x, y), name === "/" ? leftLength : rightLength];
  return left === undefined || right === undefined
    ? vectorOf(type, resize(logic, exact, length, signed))
    : wrapped(exact, length);
}

/** As `numeric_std` does it: a signed number that is cut keeps its sign. */
export function resize(logic: Logic, number: Datum, length: number, signed: boolean): Bits {
  const own = widthOf(number.type);
  if (!signed || length > own || length === 0) return resized(logic, number, length);
  const sign = isSigned(number.type) ? sliceBits(number.bits, own - 1, 1) : constantBits(0, 1);
  return joinBits([sliceBits(number.bits, 0, length - 1), sign]);
}

export function numericComparison(
  logic: Logic,
  operator: string,
  a: Datum,
  b: Datum,
  scope: Scope,
): Operand | undefined {
  const operands = operandsOf([a, b], scope);
  if (!operands) return undefined;
  const { isSynopsys, signed, numbers, lengths } = operands;
  // The Synopsys packages cut an integer to the vector's length as a signed number.
  const length = (lengths[0] ?? lengths[1] ?? 0) + Number(!signed);
  const [x, y] = numbers.map((number, side) =>
    isSynopsys && lengths[side] === undefined ? asNumber(resized(logic, number, length), true) : number,
  );
  return x && y && compare(logic, operator, x, y);
}
