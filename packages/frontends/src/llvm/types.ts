import { pointerWidth, type Layout } from "@wavestep/ir";
import type { Member, Type } from "./reader.js";

/** The bits of a value of this type. An aggregate is one wide value, laid out as it is in memory. */
export function widthOf(type: Type): number {
  if (type.kind === "integer" || type.kind === "float") return type.width;
  return type.kind === "pointer" ? pointerWidth : Math.max(1, 8 * type.size);
}

/** The bytes that a load or a store of this type touches. */
export function storedBytes(type: Type): number {
  return type.kind === "pointer" ? type.size : Math.ceil(widthOf(type) / 8);
}

export function memberOf(type: Type, index: number): Member | undefined {
  if (type.kind === "array") return { offset: index * type.element.size, type: type.element };
  return type.kind === "struct" ? type.members[index] : undefined;
}

/** The layout of an object that has no debug information. */
export function layoutOf(type: Type): Layout {
  if (type.kind === "array") return { kind: "array", length: type.length, element: layoutOf(type.element) };
  if (type.kind !== "struct") return { kind: "scalar", width: 8 * Math.max(1, type.size) };
  const fields = type.members.map((member, index) => ({
    name: `${index}`,
    bitOffset: 8 * member.offset,
    layout: layoutOf(member.type),
  }));
  return { kind: "record", size: type.size, fields };
}
