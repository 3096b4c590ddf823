import { demand, WavestepError } from "@wavestep/ir";
import type { Expression, Of } from "../syntax/tree.js";
import { calculate, resized } from "../values/integers.js";
import {
  boolean,
  highOf,
  integer,
  isInteger,
  isReal,
  lengthOf,
  lowOf,
  scalarDatum,
  widthOf,
  type Datum,
  type Range,
  type ScalarType,
  type Type,
} from "../values/types.js";
import { unsupported, type Context } from "./context.js";
import { meaningOf, placeOf, staticNumber, valueOf, type Meaning } from "./expressions.js";
import { arrayOf, constantPlace } from "./places.js";
import { boundsFor } from "./subtypes.js";

const ofRanges = new Map<string, (range: Range, index: Type) => Meaning>([
  ["left", ({ left }, index) => constantPlace(scalarDatum(left, index))],
  ["right", ({ right }, index) => constantPlace(scalarDatum(right, index))],
  ["low", (range, index) => constantPlace(scalarDatum(lowOf(range), index))],
  ["high", (range, index) => constantPlace(scalarDatum(highOf(range), index))],
  ["length", (range) => constantPlace(scalarDatum(lengthOf(range)))],
  ["ascending", ({ ascending }) => constantPlace(scalarDatum(Number(ascending), boolean))],
  ["range", boundsFor],
  [
    "reverse_range",
    ({ left, right, ascending }, index) => boundsFor({ left: right, right: left, ascending: !ascending }, index),
  ],
]);

/** How far each moves from its argument's position, in an ascending type. */
const steps = new Map([
  ["pos", 0],
  ["val", 0],
  ["succ", 1],
  ["pred", -1],
  ["rightof", 1],
  ["leftof", -1],
]);

export function attribute(
  context: Context,
  { prefix, name, location }: Of<Expression, "attribute">,
  [argument]: readonly Expression[],
): Meaning {
  if (name === "event" || name === "stable")
    throw unsupported(`'${name}, other than in the test of a clock's edge,`, location);
  const meaning = meaningOf(context, prefix);
  let { type } = meaning.kind === "type" || meaning.kind === "place" ? meaning : placeOf(context, prefix);
  if (name === "subtype") return { kind: "type", type };
  demand(!isReal(type), `'${name} of a real is not supported`, location);
  const [ofRange, step] = [ofRanges.get(name), steps.get(name)];
  if (ofRange && type.kind === "scalar") return ofRange(type.range, type);
  if (ofRange) {
    const dimension = argument ? staticNumber(valueOf(context, argument), location) : 1n;
    for (let outer = 1n; outer < dimension; outer++) type = arrayOf({ type }, location).element;
    const { range, index } = arrayOf({ type }, location);
    return ofRange(range, index);
  }
  if (step === undefined) throw new WavestepError(`the attribute '${name} is not supported`, location);
  demand(type.kind === "scalar" && argument !== undefined, `'${name} needs a scalar type and an argument`, location);
  demand(type.base.name !== "std_ulogic", `'${name} of std_ulogic is not supported`, location);
  const given = valueOf(context, argument, name === "val" ? integer : type);
  const isReversed = name.endsWith("of") && !type.range.ascending;
  const position = calculate(context.flow.logic, "+", given, scalarDatum(isReversed ? -step : step));
  return constantPlace(name === "pos" ? position : atPosition(context, position, type));
}

function atPosition({ flow }: Context, position: Datum, type: ScalarType): Datum {
  return isInteger(type) ? position : { type, bits: resized(flow.logic, position, widthOf(type)) };
}
