import { demand, suggest } from "@wavestep/ir";
import { signatureType } from "../lowering/calls.js";
import type { Context } from "../lowering/context.js";
import { expression } from "../syntax/expressions.js";
import { Reader } from "../syntax/reader.js";
import type { Entity, Expression } from "../syntax/tree.js";
import { characterOf, type Type } from "../values/types.js";

/** A generic of the top, as `-D` sets it. */
export interface Setting {
  readonly name: string;
  /** The value in VHDL. */
  readonly text: string;
  readonly value: Expression;
}

export function settingFrom(context: Context, entity: Entity, macro: string): Setting {
  const [, written, given] = /^([^=]+)=(.*)$/s.exec(macro) ?? [];
  demand(written !== undefined && given !== undefined, `a generic is set as -D NAME=VALUE, not -D ${macro}`);
  const name = new Reader(`-D ${macro}`, written).identifier();
  const generic = entity.generics.find((it) => it.name === name);
  const names = entity.generics.map((it) => it.name);
  demand(generic !== undefined, `${entity.name} has no generic ${name}; ${suggest(name, names)}`, entity.location);
  const text = quoted(given, signatureType(context, generic.type));
  const reader = new Reader(`-D ${macro}`, " ".repeat(written.length + 1) + text);
  const value = expression(reader);
  return reader.isAt("") ? { name, text, value } : reader.unexpected("the end of the value");
}

/** A shell removes quotes, so they are put back around what can only be the characters of a literal. */
function quoted(text: string, type: Type | undefined): string {
  if (!type || text.includes('"')) return text;
  if (type.kind === "scalar")
    return type.base.isLogic && characterOf(text, type) && text.length === 1 ? `'${text}'` : text;
  return type.kind === "array" && [...text].every((it) => characterOf(it, type.element)) ? `"${text}"` : text;
}
