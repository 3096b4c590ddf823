import { WavestepError, type Location, type ScalarType } from "@wavestep/ir";
import { bitsFor, countOf, describeType, indicesOf, intervalOf, type Type } from "./check/types.js";
import type { Value } from "./execute/values.js";

/** In hardware, each field of a record has a register or a memory of its own. */
export interface Leaf extends ScalarType {
  /** The fields that lead to it, as `_header_length`. */
  readonly suffix: string;
  /** How many of it the arrays around it hold. */
  readonly count: number;
  readonly isIndexed: boolean;
}

export function unsynthesisable(what: string, location: Location): never {
  throw new WavestepError(`${what} cannot be synthesised; "wavestep run" executes it`, location);
}

/** A number is held in two's complement, and an element of a set as its place there. */
export function scalarOf(type: Type, location: Location): ScalarType {
  const interval = intervalOf(type);
  if (interval) return { width: bitsFor(interval), signed: interval[0] < 0n };
  const kinds = new Map([
    ["str", "a string"],
    ["pnt", "a pointer"],
    ["mdl", "a pointer to a module"],
  ]);
  return unsynthesisable(kinds.get(type.kind) ?? `the unbounded type ${describeType(type)}`, location);
}

export function leavesOf(type: Type, location: Location): Leaf[] {
  if (type.kind === "rec")
    return type.fields.flatMap(({ name, type }) =>
      leavesOf(type, location).map((leaf) => ({ ...leaf, suffix: `_${name}${leaf.suffix}` })),
    );
  if (type.kind !== "arr") return [{ ...scalarOf(type, location), suffix: "", count: 1, isIndexed: false }];
  const length = countOf(indicesOf(type) ?? unsynthesisable("an associative array", location));
  return leavesOf(type.element, location).map((leaf) => ({ ...leaf, count: length * leaf.count, isIndexed: true }));
}

/** For each leaf, its scalars. */
export function scatter(value: Value, type: Type): (bigint | undefined)[][] {
  const parts = Array.isArray(value) ? value : [];
  if (type.kind === "rec") return type.fields.flatMap((field, place) => scatter(parts[place], field.type));
  if (type.kind !== "arr") return [[typeof value === "bigint" ? value : undefined]];
  const elements = parts.map((part) => scatter(part, type.element));
  return (elements[0] ?? []).map((_, leaf) => elements.flatMap((element) => element[leaf] ?? []));
}

/** The value whose scalars `next` gives, each leaf's in order. */
export function gather(type: Type, location: Location, next: (leaf: number, type: Type) => bigint, first = 0): Value {
  if (type.kind === "arr")
    return Array.from({ length: countOf(indicesOf(type) ?? [0n, 0n]) }, () =>
      gather(type.element, location, next, first),
    );
  if (type.kind !== "rec") return next(first, type);
  return type.fields.map((field) => {
    const value = gather(field.type, location, next, first);
    first += leavesOf(field.type, location).length;
    return value;
  });
}
