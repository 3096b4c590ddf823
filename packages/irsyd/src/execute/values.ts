import { present } from "@wavestep/ir";
import type { Module } from "../check/program.js";
import {
  countOf,
  indicesOf,
  isRanged,
  lengthOf,
  lowOf,
  type ArrayType,
  type Ranged,
  type Type,
} from "../check/types.js";
import type { Activation } from "./activation.js";

/**
 * A number, a truth value and an element of a set are all integers. A record and a bounded array are lists, which are
 * changed in place and never nil as a whole. Nil is `undefined`.
 */
export type Value = bigint | string | Value[] | Table | Pointer | ModulePointer | undefined;

export interface Cell {
  value: Value;
}

/** An associative array. */
export class Table {
  readonly entries = new Map<string, readonly [index: Value, element: Value]>();
}

export class Pointer {
  isDeleted = false;

  constructor(
    /** Equal for pointers to the same place. */
    readonly address: string,
    readonly cell: Cell,
    /** When its data was made, counted in activations. */
    readonly birth: number,
    /** The activation that its data ends with. What `new` makes has none. */
    readonly owner?: Activation,
  ) {}

  get isValid(): boolean {
    return !this.isDeleted && (this.owner?.isActive ?? true);
  }
}

export class ModulePointer {
  constructor(
    readonly module: Module,
    /** That of the module that declares it. */
    readonly scope: Activation,
  ) {}
}

/** The value of a variable that has been given none. */
export function blank(type: Type): Value {
  if (type.kind === "rec") return type.fields.map((field) => blank(field.type));
  if (type.kind !== "arr") return undefined;
  const indices = indicesOf(type);
  return indices ? Array.from({ length: countOf(indices) }, () => blank(type.element)) : new Table();
}

export function copy(value: Value): Value {
  if (Array.isArray(value)) return value.map(copy);
  if (!(value instanceof Table)) return value;
  const table = new Table();
  for (const [key, [index, element]] of value.entries) table.entries.set(key, [index, copy(element)]);
  return table;
}

/** Equal exactly for equal values of one type. A value with nil in it has none. */
export function keyOf(value: Value): string | undefined {
  if (typeof value !== "object") return typeof value === "string" ? JSON.stringify(value) : value?.toString();
  if (value instanceof Pointer) return value.address;
  if (value instanceof ModulePointer) return `${value.scope.birth}.${value.module.name}`;
  const keys = Array.isArray(value) ? value.map(keyOf) : [...value.entries.values()].map((it) => keyOf([...it])).sort();
  return keys.includes(undefined) ? undefined : `[${keys.join()}]`;
}

export function readElement(array: Value, type: ArrayType, index: Value): Value {
  if (array instanceof Table) return array.entries.get(keyOf(index) ?? "")?.[1];
  return Array.isArray(array) && typeof index === "bigint" ? array[Number(index - firstIndex(type))] : undefined;
}

/** Gives whether the array has such an index. Nil removes an element of an associative array. */
export function writeElement(array: Value, type: ArrayType, index: Value, element: Value): boolean {
  if (array instanceof Table) {
    const key = keyOf(type.index.kind === "int" ? adjust(index, type.index) : index);
    if (key !== undefined && element === undefined) array.entries.delete(key);
    else if (key !== undefined) array.entries.set(key, [copy(index), element]);
    return key !== undefined;
  }
  const place = typeof index === "bigint" ? Number(index - firstIndex(type)) : -1;
  if (!Array.isArray(array) || place < 0 || place >= array.length) return false;
  array[place] = element ?? blank(type.element);
  return true;
}

export function firstIndex({ index }: ArrayType): bigint {
  const low = index.kind === "int" ? lowOf(index) : 0n;
  return typeof low === "bigint" ? low : 0n;
}

/** The indices that are in use, with their elements. */
export function entriesOf(array: Value, type: ArrayType): (readonly [index: Value, element: Value])[] {
  if (array instanceof Table) return [...array.entries.values()];
  return Array.isArray(array) ? array.map((element, place) => [firstIndex(type) + BigInt(place), element]) : [];
}

/** An array whose first elements are these. */
export function arrayOf(elements: readonly Value[], type: ArrayType): Value {
  const array = blank(type);
  for (const [place, element] of elements.entries())
    writeElement(array, type, firstIndex(type) + BigInt(place), copy(element));
  return array;
}

/** Makes the copy of a value that a target of another type gets (Appendix B, §4). */
export function converter(from: Type, to: Type): (value: Value) => Value {
  const length = lengthOf(to);
  if (to.kind === "usgn" && length)
    return (it) => (typeof it === "bigint" ? BigInt.asUintN(length, it) : adjust(it, to));
  if (isRanged(to)) return (value) => adjust(value, to);
  if (from.kind !== "arr" || to.kind !== "arr" || to.index.kind !== "int") return (value) => copy(value) ?? blank(to);
  const shift = firstIndex(to) - firstIndex(from);
  return (value) => {
    const array = blank(to);
    for (const [index, element] of entriesOf(value, from))
      if (typeof index === "bigint") writeElement(array, to, index + shift, copy(element));
    return array;
  };
}

function adjust(value: Value, to: Ranged): Value {
  const length = to.kind === "int" ? undefined : lengthOf(to);
  if (to.kind === "str") {
    const isByte = typeof value === "bigint" && value >= 0n && value <= 255n;
    const text = isByte ? String.fromCharCode(Number(value)) : value;
    if (typeof text !== "string") return undefined;
    return length === undefined ? text : text.padEnd(length, "\0").slice(0, length);
  }
  const number = typeof value === "string" && value !== "" ? BigInt(value.charCodeAt(0)) : value;
  if (typeof number !== "bigint") return undefined;
  if (to.kind === "int")
    return (number < to.from && number < to.to) || (number > to.from && number > to.to) ? undefined : number;
  if (length !== undefined) return to.kind === "sgn" ? BigInt.asIntN(length, number) : BigInt.asUintN(length, number);
  return to.kind === "usgn" && number < 0n ? undefined : number;
}

/** A cell that stands for a field of whatever record another cell holds. */
export function fieldCell(cell: Cell, field: number): Cell {
  const record = (): Value[] => present(Array.isArray(cell.value) ? cell.value : undefined, "a record");
  return {
    get value() {
      return record()[field];
    },
    set value(value) {
      record()[field] = value;
    },
  };
}
