import { demand, present, type Location } from "@wavestep/ir";
import type { Operation, PureOperator } from "../check/program.js";
import { bitsFor, isRanged, lengthOf, lowOf, type Ranged, type Type } from "../check/types.js";
import { arrayOf, converter, copy, entriesOf, firstIndex, keyOf, readElement, type Value } from "./values.js";

export type Evaluator = (...operands: Value[]) => Value;

/** "Simulators must detect unreasonably large values" (Appendix B, §4). */
const largest = { bits: 2 ** 20, elements: 2 ** 24 };
const [least, greatest] = [-(1n << BigInt(largest.bits)), 1n << BigInt(largest.bits)];

const truth = (holds: boolean): bigint => (holds ? 1n : 0n);
const flooredRemainder = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;

/** Each gives nil if an operand is nil. */
function numeric(apply: (a: bigint, b: bigint) => Value): Evaluator {
  return (a, b) => (typeof a === "bigint" && typeof b === "bigint" ? apply(a, b) : undefined);
}

function unary(apply: (a: bigint) => Value): Evaluator {
  return (a) => (typeof a === "bigint" ? apply(a) : undefined);
}

function division(apply: (a: bigint, b: bigint) => bigint): () => Evaluator {
  return () => numeric((a, b) => (b === 0n ? undefined : apply(a, b)));
}

function equality(whenEqual: boolean): () => Evaluator {
  return () => (a, b) => {
    const [left, right] = typeof a === "object" ? [keyOf(a), keyOf(b)] : [a, b];
    return left === undefined || right === undefined ? undefined : truth((left === right) === whenEqual);
  };
}

function reasonable(number: bigint, location: Location): bigint {
  demand(number > least && number < greatest, `this number has more than ${largest.bits} bits`, location);
  return number;
}

/** A vector of no fixed length has as many bits as its number needs. */
function widthOf(type: Type, number: bigint): number {
  return type.kind === "bool" ? 1 : (lengthOf(type) ?? bitsFor([number, number], type.kind === "sgn"));
}

function wrap(type: Type, width: number, number: bigint): bigint {
  return type.kind === "sgn" ? BigInt.asIntN(width, number) : BigInt.asUintN(width, number);
}

function invert(type: Type, number: bigint): bigint {
  return wrap(type, widthOf(type, number), ~number);
}

/** A shift keeps its operand's length. A negative count shifts the other way. */
function shift(direction: 1n | -1n, isArithmetic: boolean): (operation: Operation) => Evaluator {
  return ({ type }) =>
    numeric((number, count) => {
      const [width, left] = [widthOf(type, number), direction * count];
      const bits = isArithmetic ? BigInt.asIntN(width, number) : BigInt.asUintN(width, number);
      return wrap(type, width, left >= width ? 0n : bits << (left < -width ? BigInt(-width) : left));
    });
}

/** The part of a slice that its source has: how many elements lie to its left, and how many are in it. */
export function sliceOf({ from, to }: Ranged, length: number, first: bigint, count: bigint): [number, number] {
  const start = from <= to ? Number(first) - Number(from) : Number(from) - Number(first);
  return start < 0 ? [0, 0] : [start, Math.max(0, Math.min(Number(count), length - start))];
}

function slice({ operands, type }: Operation): Evaluator {
  const source = present(operands[2]).type;
  return (first, count, whole) => {
    if (typeof first !== "bigint" || typeof count !== "bigint" || !isRanged(source)) return undefined;
    const length = typeof whole === "string" ? whole.length : typeof whole === "bigint" ? widthOf(source, whole) : 0;
    const [start, kept] = sliceOf(source, length, first, count);
    if (kept === 0) return undefined;
    if (typeof whole === "string") return whole.slice(start, start + kept);
    return typeof whole === "bigint" ? wrap(type, kept, whole >> BigInt(length - start - kept)) : undefined;
  };
}

function concatenation({ operands, location }: Operation): Evaluator {
  const { type } = present(operands[1]);
  const join = numeric((left, right) => {
    const width = widthOf(type, right);
    return reasonable((left << BigInt(width)) | BigInt.asUintN(width, right), location);
  });
  return (left, right) => {
    if (typeof left !== "string" || typeof right !== "string") return join(left, right);
    demand(
      left.length + right.length <= largest.elements,
      `this string has more than ${largest.elements} bytes`,
      location,
    );
    return left + right;
  };
}

/** Follows indices into an array of arrays. */
export function elementAt(array: Value, type: Type, indices: readonly Value[]): [Value, Type] {
  for (const index of indices) if (type.kind === "arr") [array, type] = [readElement(array, type, index), type.element];
  return [array, type];
}

/** The indices of a slice, from the lowest. */
export function indicesBetween(first: Value, last: Value, location: Location): bigint[] {
  if (typeof first !== "bigint" || typeof last !== "bigint") return [];
  const [low, high] = first < last ? [first, last] : [last, first];
  demand(high - low < largest.elements, `this slice has more than ${largest.elements} elements`, location);
  return Array.from({ length: Number(high - low) + 1 }, (_, place) => low + BigInt(place));
}

/** The highest index that a string, a vector or an array of no fixed length has. */
function highest(type: Type): Evaluator {
  return (value) => {
    if (type.kind === "arr") {
      const indices = entriesOf(value, type).flatMap(([index]) => (typeof index === "bigint" ? [index] : []));
      return indices.reduce((a, b) => (a > b ? a : b), indices[0] ?? firstIndex(type) - 1n);
    }
    const length =
      typeof value === "bigint" ? widthOf(type, value) : typeof value === "string" ? value.length : undefined;
    return length === undefined || !isRanged(type) ? undefined : BigInt(lowOf(type)) + BigInt(length - 1);
  };
}

const firstType = ({ operands }: Operation): Type => present(operands[0]).type;

function collect({ type }: Operation, elements: readonly Value[]): Value {
  return type.kind === "arr" ? arrayOf(elements, type) : elements.map(copy);
}

/** The one definition of each pure operator (Appendix B, §4.1 to §4.7), for the executor and the folding of constants. */
const operators: Readonly<Record<PureOperator, (operation: Operation) => Evaluator>> = {
  "+": () => numeric((a, b) => a + b),
  "-": () => numeric((a, b) => a - b),
  "*": ({ location }) => numeric((a, b) => reasonable(a * b, location)),
  "/": division((a, b) => a / b),
  md: division((a, b) => a % b),
  dvn: division((a, b) => (a - flooredRemainder(a, b)) / b),
  mdn: division(flooredRemainder),
  pl: () => unary((a) => a),
  ng: () => unary((a) => -a),
  "&": () => numeric((a, b) => a & b),
  "|": () => numeric((a, b) => a | b),
  x: () => numeric((a, b) => a ^ b),
  "!&": ({ type }) => numeric((a, b) => invert(type, a & b)),
  "!|": ({ type }) => numeric((a, b) => invert(type, a | b)),
  "!": ({ type }) => unary((a) => invert(type, a)),
  "=": equality(true),
  "/=": equality(false),
  "<": () => numeric((a, b) => truth(a < b)),
  ">": () => numeric((a, b) => truth(a > b)),
  "<=": () => numeric((a, b) => truth(a <= b)),
  ">=": () => numeric((a, b) => truth(a >= b)),
  conc: concatenation,
  slc: slice,
  lsl: shift(1n, false),
  lsr: shift(-1n, false),
  asl: shift(1n, true),
  asr: shift(-1n, true),
  rd:
    (operation) =>
    (array, ...indices) =>
      elementAt(array, firstType(operation), indices)[0],
  rds: (operation) => (array, first, last) => {
    const read = (index: bigint): Value => elementAt(array, firstType(operation), [index])[0];
    return collect(operation, indicesBetween(first, last, operation.location).map(read));
  },
  lst: (operation) => (array) => {
    const type = firstType(operation);
    return collect(operation, type.kind === "arr" ? entriesOf(array, type).map(([index]) => index) : []);
  },
  hi: (operation) => highest(firstType(operation)),
  convert: (operation) => converter(firstType(operation), operation.type),
  list:
    (operation) =>
    (...elements) =>
      collect(operation, elements),
};

export function isPure(operator: string): operator is PureOperator {
  return Object.hasOwn(operators, operator);
}

/** Undefined for an operator that has an effect. */
export function evaluatorOf(operation: Operation): Evaluator | undefined {
  return isPure(operation.operator) ? operators[operation.operator](operation) : undefined;
}
