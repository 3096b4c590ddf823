import { demand, WavestepError, withinStack, type Location, type Operand } from "@wavestep/ir";
import type { Expression, Of } from "../syntax/tree.js";
import { sameBits } from "../values/bits.js";
import { realDatum, rounded, staticReal } from "../values/reals.js";
import {
  boolean,
  isInteger,
  isReal,
  isSameType,
  knownValue,
  scalarDatum,
  type Datum,
  type Type,
} from "../values/types.js";
import { aggregate, stringLiteral } from "./aggregates.js";
import { attribute } from "./attributes.js";
import { callFunction } from "./calls.js";
import { unsupported, type Context } from "./context.js";
import { settle, type Pending, type Term } from "./meanings.js";
import { operator } from "./operators.js";
import { arrayOf, conform, constantPlace, fieldOf, partOf, type Place } from "./places.js";
import { isOverload, type Entry, type Overload } from "./scope.js";
import { boundsOf, constrain, isRange, staticRange, type Bounds } from "./subtypes.js";

/** All that an expression may stand for. */
export type Meaning =
  | Exclude<Entry, Overload>
  | Pending
  | Bounds
  | { readonly kind: "overloads"; readonly name: string; readonly overloads: readonly Overload[] };

export function meaningOf(context: Context, expression: Expression): Meaning {
  return withinStack(expression.location, () => interpret(context, expression));
}

function interpret(context: Context, expression: Expression): Meaning {
  const { location } = expression;
  switch (expression.kind) {
    case "name":
      return chosen(context, expression.name, context.scope.find(expression.name), location);
    case "number":
      return constantPlace(scalarDatum(expression.value));
    case "real":
      return constantPlace(realDatum(expression.value, location));
    case "string":
      return stringLiteral(expression.text);
    case "aggregate":
      return aggregate(context, expression);
    case "operator":
      return operator(context, expression);
    case "attribute":
      return attribute(context, expression, []);
    case "apply":
      return application(context, expression);
    case "select":
      return selection(context, expression);
    case "qualified":
      return constantPlace(valueAs(context, expression.operand, typeOf(context, expression.prefix)));
    case "range":
      return boundsOf(context, expression);
    case "constrained": {
      const type = typeOf(context, expression.prefix);
      demand(type.kind === "scalar", `${type.base.name} cannot have a range`, location);
      return {
        kind: "type",
        type:
          expression.range && !isReal(type) ? { ...type, range: staticRange(context, expression.range, type) } : type,
      };
    }
    case "unsupported":
      throw unsupported(expression.what, location);
    case "others":
    case "open":
      throw new WavestepError(`"${expression.kind}" cannot stand here`, location);
  }
}

function chosen({ scope }: Context, name: string, entries: readonly Entry[], location: Location): Meaning {
  const [first] = entries;
  if (!first) throw scope.unknown(name, location);
  if (first.kind === "refused") throw new WavestepError(first.error.reason, first.error.location ?? location);
  return isOverload(first) ? { kind: "overloads", name, overloads: entries.filter(isOverload) } : first;
}

function selection(context: Context, { prefix, name, location }: Of<Expression, "select">): Meaning {
  const meaning = meaningOf(context, prefix);
  if (meaning.kind === "library") return { kind: "package", scope: meaning.open(name, location) };
  if (meaning.kind === "package") return chosen(context, name, meaning.scope.own(name), location);
  return fieldOf(asPlace(context, meaning, location), name, location);
}

function application(context: Context, { prefix, elements, location }: Of<Expression, "apply">): Meaning {
  if (prefix.kind === "attribute" && prefix.name !== "subtype")
    return attribute(
      context,
      prefix,
      elements.map(({ value }) => value),
    );
  const meaning = meaningOf(context, prefix);
  if (meaning.kind === "overloads") return callFunction(context, meaning, elements, location);
  if (meaning.kind !== "type")
    return elements.reduce((place, { value }) => indexed(context, place, value), asPlace(context, meaning, location));
  const meanings = elements.map(({ value }) => (value.kind === "open" ? undefined : meaningOf(context, value)));
  const [only] = meanings;
  if (!only || isRange(only)) return { kind: "type", type: constrain(meaning.type, meanings, location) };
  return constantPlace(convert(context, settle(context, asTerm(context, only, location)), meaning.type, location));
}

function convert(context: Context, datum: Datum, type: Type, location: Location): Datum {
  if (isReal(type) && isInteger(datum.type)) return realDatum(staticReal(datum, location));
  if (isInteger(type) && isReal(datum.type))
    return conform(context, scalarDatum(rounded(staticReal(datum, location))), type, location);
  const isRelated =
    datum.type.kind === "array" && type.kind === "array" && isSameType(datum.type.element, type.element);
  return conform(context, isRelated ? { ...datum, type: { ...datum.type, base: type.base } } : datum, type, location);
}

function indexed(context: Context, place: Place, index: Expression): Place {
  const [{ location }, array] = [index, arrayOf(place, index.location)];
  const meaning = meaningOf(context, index);
  if (!isRange(meaning)) {
    const datum = settle(context, asTerm(context, meaning, location), array.index);
    demand(
      isSameType(datum.type, array.index),
      `expected an index of ${array.index.base.name}, but found ${datum.type.base.name}`,
      location,
    );
    return partOf(context, place, datum, location);
  }
  const { left, right, ascending } = boundsOf(context, index, array.index);
  const [low, high] = ascending ? [left, right] : [right, left];
  const length = Math.max(0, Number(distance(low, high, location)) + 1);
  demand(
    length === 0 || ascending === array.range.ascending,
    "this slice runs against the direction of its array",
    location,
  );
  return partOf(context, place, low, location, length);
}

function distance(low: Datum, high: Datum, location: Location): bigint {
  const [first, last] = [knownValue(low), knownValue(high)];
  if (first !== undefined && last !== undefined) return last - first;
  const [a, b] = [low.displaced ?? { from: low.bits, by: 0n }, high.displaced ?? { from: high.bits, by: 0n }];
  demand(sameBits(a.from, b.from), "the length of a slice must be static", location);
  return b.by - a.by;
}

function asTerm(context: Context, meaning: Meaning, location: Location): Term {
  const value = meaning.kind === "overloads" ? callFunction(context, meaning, [], location) : meaning;
  demand(value.kind === "place" || value.kind === "pending", `expected a value, but found a ${value.kind}`, location);
  return { ...value, location };
}

function asPlace(context: Context, meaning: Meaning, location: Location): Place {
  const term = asTerm(context, meaning, location);
  return term.kind === "place" ? term : constantPlace(settle(context, term));
}

export function termFor(context: Context, expression: Expression): Term {
  return asTerm(context, meaningOf(context, expression), expression.location);
}

export function placeOf(context: Context, expression: Expression): Place {
  return asPlace(context, meaningOf(context, expression), expression.location);
}

export function valueOf(context: Context, expression: Expression, wanted?: Type): Datum {
  return settle(context, termFor(context, expression), wanted);
}

export function valueAs(context: Context, expression: Expression, type: Type): Datum {
  return conform(context, valueOf(context, expression, type), type, expression.location);
}

export function typeOf(context: Context, expression: Expression): Type {
  const meaning = meaningOf(context, expression);
  demand(meaning.kind === "type", "expected a type", expression.location);
  return meaning.type;
}

/** As in VHDL-2008, a `bit` or a `std_ulogic` may be a condition. */
export function conditionOf(context: Context, expression: Expression): Operand {
  const { type, bits } = valueOf(context, expression, boolean);
  demand(type.base.isLogic === true, `expected a condition, but found ${type.base.name}`, expression.location);
  return context.flow.logic.word(bits);
}

export function staticNumber(datum: Datum, location: Location): bigint {
  demand(!isReal(datum.type), "expected an integer or an enumeration, but found real", location);
  const known = datum.type.kind === "scalar" ? knownValue(datum) : undefined;
  demand(known !== undefined, "this must be a static number", location);
  return known;
}
