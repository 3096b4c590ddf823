import { demand, present, type Location } from "@wavestep/ir";
import type { Association, Expression, Of } from "../syntax/tree.js";
import { joinBits, type Bits } from "../values/bits.js";
import { hull, resized } from "../values/integers.js";
import {
  characterOf,
  contains,
  describeRange,
  highOf,
  isConstrained,
  lengthOf,
  lowOf,
  nth,
  stdLogic,
  vectorType,
  widthOf,
  type ArrayType,
  type Datum,
  type Range,
  type RecordType,
  type Type,
} from "../values/types.js";
import type { Context } from "./context.js";
import { meaningOf, staticNumber, valueAs } from "./expressions.js";
import { fits, likelyType, settle, type Pending, type Term } from "./meanings.js";
import { conform } from "./places.js";
import { isRange, staticRange, withinLimit } from "./subtypes.js";

/** An array of these elements, from the left. Its index starts where the type's does. */
function arrayFrom(type: ArrayType, length: number, parts: readonly Bits[]): Datum {
  const { range } = type.index;
  return { type: { ...type, range: { ...range, right: nth(range, length - 1) } }, bits: joinBits(parts.toReversed()) };
}

function storedBits({ flow }: Context, datum: Datum, type: Type): Bits {
  return type.kind === "scalar" ? resized(flow.logic, datum, widthOf(type)) : datum.bits;
}

export function stringLiteral(text: string): Pending {
  return {
    kind: "pending",
    likely: vectorType("a string", stdLogic),
    fits: (type) =>
      type.kind === "array" && type.element.kind === "scalar" && [...text].every((it) => characterOf(it, type.element)),
    at(type) {
      const array = asArray(type);
      return arrayFrom(
        array,
        text.length,
        [...text].map((it) => present(characterOf(it, array.element)).bits),
      );
    },
  };
}

function asArray(type: Type): ArrayType {
  return present(type.kind === "array" ? type : undefined, "an array");
}

export function concatenation(context: Context, terms: readonly Term[]): Pending {
  const suits = (type: Type): boolean =>
    type.kind === "array" && terms.every((term) => fits(term, type) || fits(term, type.element));
  const types = terms
    .toSorted((a, b) => Number(b.kind === "place") - Number(a.kind === "place"))
    .flatMap((term) => likelyType(term) ?? []);
  return {
    kind: "pending",
    likely: [...types, ...types.map((type) => vectorType(`an array of ${type.base.name}`, type))].find(suits),
    fits: suits,
    at(type) {
      const array = { ...asArray(type), range: undefined };
      const parts = terms.map((term) => {
        const datum = settle(context, term, array, array.element);
        if (datum.type.kind === "array" && fits(term, array))
          return { length: lengthOf(datum.type.range), bits: datum.bits };
        return {
          length: 1,
          bits: storedBits(context, conform(context, datum, array.element, term.location), array.element),
        };
      });
      return arrayFrom(
        array,
        parts.reduce((sum, { length }) => sum + length, 0),
        parts.map(({ bits }) => bits),
      );
    },
  };
}

export function aggregate(context: Context, { elements, location }: Of<Expression, "aggregate">): Pending {
  return {
    kind: "pending",
    fits: (type) => type.kind !== "scalar",
    at: (type) =>
      type.kind === "record"
        ? recordAggregate(context, type, elements, location)
        : arrayAggregate(context, asArray(type), elements, location),
  };
}

const isOthers = ({ choices }: Association): boolean => choices[0]?.kind === "others";

function recordAggregate(
  context: Context,
  type: RecordType,
  elements: readonly Association[],
  location: Location,
): Datum {
  for (const choice of elements.flatMap(({ choices }) => choices)) {
    const isField =
      choice.kind === "others" || type.fields.some(({ name }) => choice.kind === "name" && choice.name === name);
    demand(isField, `this is not a field of ${type.base.name}`, choice.location);
  }
  const parts = type.fields.map((field, position) => {
    const named = elements.find(({ choices }) => choices.some((it) => it.kind === "name" && it.name === field.name));
    const given = elements[position]?.choices.length === 0 ? elements[position] : (named ?? elements.find(isOthers));
    demand(given !== undefined, `this aggregate has no value for ${field.name}`, location);
    return storedBits(context, valueAs(context, given.value, field.type), field.type);
  });
  return { type, bits: joinBits(parts.toReversed()) };
}

function arrayAggregate(
  context: Context,
  type: ArrayType,
  elements: readonly Association[],
  location: Location,
): Datum {
  const values = new Map(elements.map((it) => [it, valueAs(context, it.value, type.element)]));
  const element = isConstrained(type.element) ? type.element : present([...values.values()][0]).type;
  const positional = elements.filter(({ choices }) => choices.length === 0);
  const named = elements.flatMap((it) =>
    isOthers(it)
      ? []
      : it.choices.map((choice) => ({ range: choiceRange(context, choice, type.index), association: it })),
  );
  const others = elements.find(isOthers);
  const range = others
    ? type.range
    : ownRange(
        type,
        positional.length,
        named.map((it) => it.range),
      );
  demand(range !== undefined, 'an aggregate with "others" needs a context with bounds', location);
  withinLimit({ ...type, element, range }, location);
  const isInside =
    positional.length <= lengthOf(range) &&
    named.every(
      (it) => lengthOf(it.range) === 0 || (contains(range, it.range.left) && contains(range, it.range.right)),
    );
  demand(isInside, `this aggregate goes outside the range ${describeRange(range)}`, location);
  const parts = Array.from({ length: lengthOf(range) }, (_, position) => {
    const given =
      positional[position] ?? named.find((it) => contains(it.range, nth(range, position)))?.association ?? others;
    demand(given !== undefined, `this aggregate has no value for the index ${nth(range, position)}`, location);
    return storedBits(context, conform(context, present(values.get(given)), element, given.value.location), element);
  });
  return { type: { ...type, element, range }, bits: joinBits(parts.toReversed()) };
}

function ownRange({ index, range = index.range }: ArrayType, count: number, choices: readonly Range[]): Range {
  if (choices.length === 0) return { ...range, right: nth(range, count - 1) };
  const [only] = choices;
  const [low, high] =
    only && choices.length === 1
      ? [lowOf(only), highOf(only)]
      : hull(choices.flatMap(({ left, right }) => [left, right]));
  return range.ascending ? { left: low, right: high, ascending: true } : { left: high, right: low, ascending: false };
}

export function isRangeChoice(context: Context, choice: Expression): boolean {
  return choice.kind === "range" || isRange(meaningOf(context, choice));
}

function choiceRange(context: Context, choice: Expression, type: Type): Range {
  if (isRangeChoice(context, choice)) return staticRange(context, choice, type);
  const index = staticNumber(valueAs(context, choice, type), choice.location);
  return { left: index, right: index, ascending: true };
}
