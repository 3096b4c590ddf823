import { boundedType, demand, limits, type Location } from "@wavestep/ir";
import type { Expression } from "../syntax/tree.js";
import {
  isReal,
  isSameType,
  lengthOf,
  scalarDatum,
  widthOf,
  type Datum,
  type Range,
  type Type,
} from "../values/types.js";
import type { Context } from "./context.js";
import { meaningOf, staticNumber, termFor, type Meaning } from "./expressions.js";
import { settle, settleTogether } from "./meanings.js";

/** A range that need not be static. */
export interface Bounds {
  readonly kind: "range";
  readonly left: Datum;
  readonly right: Datum;
  readonly ascending: boolean;
}

export function isRange({ kind }: Meaning): boolean {
  return kind === "range" || kind === "type";
}

export function boundsFor({ left, right, ascending }: Range, type: Type): Bounds {
  return { kind: "range", left: scalarDatum(left, type), right: scalarDatum(right, type), ascending };
}

export function boundsOf(context: Context, expression: Expression, wanted?: Type): Bounds {
  if (expression.kind !== "range") return asBounds(meaningOf(context, expression), expression.location);
  const terms = [expression.left, expression.right].map((bound) => termFor(context, bound));
  const [left, right] = wanted ? terms.map((term) => settle(context, term, wanted)) : settleTogether(context, terms);
  const isDiscrete = left?.type.kind === "scalar" && right !== undefined && isSameType(left.type, right.type);
  demand(isDiscrete, "the bounds of a range must be scalars of one type", expression.location);
  demand(!isReal(left.type), "expected a discrete range, but found real", expression.location);
  return { kind: "range", left, right, ascending: expression.ascending };
}

function asBounds(meaning: Meaning, location: Location): Bounds {
  if (meaning.kind === "type" && meaning.type.kind === "scalar") return boundsFor(meaning.type.range, meaning.type);
  demand(meaning.kind === "range", "expected a range", location);
  return meaning;
}

export function knownRange({ left, right, ascending }: Bounds, location: Location): Range {
  return { left: staticNumber(left, location), right: staticNumber(right, location), ascending };
}

export function staticRange(context: Context, expression: Expression, wanted?: Type): Range {
  return knownRange(boundsOf(context, expression, wanted), expression.location);
}

/** Gives an array a range for each dimension. An array that has its own passes them on to its elements. */
export function constrain(type: Type, ranges: readonly (Meaning | undefined)[], location: Location): Type {
  if (ranges.length === 0) return type;
  demand(type.kind === "array", `${type.base.name} is not an array, and so has no index to constrain`, location);
  const [first, ...others] = ranges;
  if (type.range) return { ...type, element: constrain(type.element, ranges, location) };
  return withinLimit(
    {
      ...type,
      range: first && knownRange(asBounds(first, location), location),
      element: constrain(type.element, others, location),
    },
    location,
  );
}

export function withinLimit(type: Type, location: Location): Type {
  const size = type.kind === "array" ? Math.max(widthOf(type) / 8, lengthOf(type.range) * 16) : 0;
  demand(size <= limits.storageBytes, "this array is too large", location);
  return type.kind === "array" ? boundedType(type, [type.element], location) : type;
}
