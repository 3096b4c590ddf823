/** Calls of memset, memcpy and memmove. They stay within their objects, and no padding byte is ever observed. */
import type { Context, Lines } from "./context.js";
import { anyIndex, expression } from "./expressions.js";
import { pickPlace, type Place } from "./places.js";
import { flatten, holdsPointer } from "./types.js";

export const memoryPrototypes: Lines = [
  "void *memcpy(void *, const void *, __SIZE_TYPE__);",
  "void *memmove(void *, const void *, __SIZE_TYPE__);",
  "void *memset(void *, int, __SIZE_TYPE__);",
];

/** The tail of an array of integers. */
interface Region {
  readonly place: Place;
  readonly start: string;
  readonly bytes: number;
  readonly elementBytes: number;
}

function pickRegion(context: Context, suits: (place: Place) => boolean): Region | undefined {
  const place = pickPlace(
    context,
    (candidate) =>
      candidate.type.kind === "array" && flatten(candidate.type).element.kind === "integer" && suits(candidate),
  );
  if (place?.type.kind !== "array") return undefined;
  const { element, count } = flatten(place.type);
  if (element.kind !== "integer") return undefined;

  const offset = context.random.chance(50) ? 0 : context.random.integer(0, place.type.length - 1);
  const elementBytes = element.bits / 8;
  const bytes = (count - offset * flatten(place.type.element).count) * elementBytes;
  const array = place.write(anyIndex(context, 1));
  return { place, start: offset === 0 ? array : `${array} + ${offset}`, bytes, elementBytes };
}

/** Mostly whole elements; sometimes a length known only at run time, or one that ends inside an element. */
function byteCount(context: Context, limit: number, elementBytes: number): string {
  const { random } = context;
  const elements = Math.floor(limit / elementBytes);
  return random.choose<string>([
    [elements > 0 ? 5 : 0, () => String(random.integer(1, elements) * elementBytes)],
    [elements > 0 ? 2 : 0, () => `(${anyIndex(context, 1)(elements + 1)}) * ${elementBytes}`],
    [1, () => String(random.integer(1, limit))],
  ]);
}

function fill(context: Context): Lines | undefined {
  const region = pickRegion(context, ({ writable }) => writable);
  if (!region) return undefined;
  const byte = context.random.chance(50) ? context.random.pick(["0", "255"]) : `(int)${expression(context, 1).text}`;
  return [`memset(${region.start}, ${byte}, ${byteCount(context, region.bytes, region.elementBytes)});`];
}

function clearStruct(context: Context): Lines | undefined {
  const place = pickPlace(context, ({ type, writable }) => writable && type.kind === "struct" && !holdsPointer(type));
  if (place?.type.kind !== "struct") return undefined;
  return [`memset(&${place.write(anyIndex(context, 1))}, 0, sizeof(struct ${place.type.name}));`];
}

function copy(context: Context, name: "memcpy" | "memmove"): Lines | undefined {
  const to = pickRegion(context, ({ writable }) => writable);
  if (!to) return undefined;
  const isDisjoint = (place: Place): boolean => place.root !== to.place.root && !place.indirect && !to.place.indirect;
  const from = pickRegion(context, name === "memcpy" ? isDisjoint : (place) => place.root === to.place.root);
  if (!from) return undefined;
  const bytes = byteCount(context, Math.min(to.bytes, from.bytes), to.elementBytes);
  return [`${name}(${to.start}, ${from.start}, ${bytes});`];
}

export function memoryCall(context: Context): Lines | undefined {
  if (context.random.chance(10)) return clearStruct(context);
  const name = context.random.pick<"memset" | "memcpy" | "memmove">(["memset", "memcpy", "memmove"]);
  return name === "memset" ? fill(context) : copy(context, name);
}
