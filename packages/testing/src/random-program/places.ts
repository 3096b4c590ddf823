import type { Context, Variable } from "./context.js";
import type { Random } from "./random.js";
import type { PointerType, Type } from "./types.js";

/** Writes an index that is at least zero and less than `limit`. */
export type IndexWriter = (limit: number) => string;

/** An lvalue whose indices are not yet chosen. */
export interface Place {
  readonly root: Variable;
  readonly type: Type;
  readonly writable: boolean;
  readonly addressable: boolean;
  /** It lies in static storage. */
  readonly lasting: boolean;
  /** It is reached through a pointer. */
  readonly indirect: boolean;
  readonly inUnion: boolean;
  /** The length of the array that it is an element of, or 1. */
  readonly span: number;
  /** Writes the lvalue, leaving `span` elements at and after it. */
  readonly write: (index: IndexWriter, span?: number) => string;
}

export function wholeVariable(root: Variable): Place {
  return {
    root,
    type: root.type,
    writable: root.writable,
    addressable: root.storage !== "port",
    lasting: root.storage === "static",
    indirect: false,
    inUnion: false,
    span: 1,
    write: () => root.name,
  };
}

function elementOf(place: Place, type: Type, length: number): Place {
  return {
    ...place,
    type,
    span: length,
    write: (index, span = 1) => `${place.write(index)}[${index(length - span + 1)}]`,
  };
}

function targetOf(place: Place, { target, span, writable, lasting }: PointerType): Place {
  const element = { ...elementOf(place, target, span), writable, lasting, indirect: true };
  return span > 1 ? element : { ...element, write: (index) => `(*${place.write(index)})` };
}

/** The elements, fields or target of a place. */
export function partsOf(place: Place): Place[] {
  const { type } = place;
  if (type.kind === "integer") return [];
  if (type.kind === "array") return [elementOf(place, type.element, type.length)];
  if (type.kind === "pointer") return [targetOf(place, type)];
  return type.fields.map((field) => ({
    ...place,
    type: field.type,
    // Only access by way of the union itself may read one member after writing another.
    addressable: place.addressable && type.kind === "struct" && field.width === undefined,
    inUnion: place.inUnion || type.kind === "union",
    span: 1,
    write: (index) => `${place.write(index)}.${field.name}`,
  }));
}

function placesWithin(place: Place): Place[] {
  return [place, ...partsOf(place).flatMap(placesWithin)];
}

/** Picks a variable before a part of it, so that large structs do not crowd out scalars. */
export function pickPlace(context: Context, suits: (place: Place) => boolean): Place | undefined {
  const byVariable = context.variables.map((variable) => placesWithin(wholeVariable(variable)).filter(suits));
  const places = context.random.tryPick(byVariable.filter((candidates) => candidates.length > 0));
  return places && context.random.pick(places);
}

export function canPointTo(pointer: PointerType, place: Place): boolean {
  return (
    place.type === pointer.target &&
    place.addressable &&
    place.span >= pointer.span &&
    (place.writable || !pointer.writable) &&
    (place.lasting || !pointer.lasting)
  );
}

export function constantIndex(random: Random): IndexWriter {
  return (limit) => String(random.integer(0, limit - 1));
}
