import type { Layout } from "../behaviour/layout.js";
import { argumentsOf, conditionOf, namedBy, type Operation } from "../behaviour/operations.js";
import { getOrInsert } from "../collections.js";
import { isAlways, type Guard } from "../guard.js";
import { NameScope } from "../names.js";
import { isValue, type Operand, type Value } from "../values.js";

/** The version of the text form, which its first line gives. */
export const textVersion = 1;

type Sigil = "%" | "^" | "@";

export function quoteName(name: string): string {
  return /^[\w.$]+$/.test(name) ? name : JSON.stringify(name);
}

/** The names of one scope of the text. Things that share a name in memory get suffixes. */
export class Spelling {
  readonly #scopes = { "%": new NameScope("."), "^": new NameScope("."), "@": new NameScope(".") };
  readonly #names = new Map<object, string>();

  of(sigil: Sigil, named: { readonly name: string }): string {
    return getOrInsert(this.#names, named, () => sigil + quoteName(this.#scopes[sigil].claim(named.name)));
  }

  operand(operand: Operand): string {
    if (isValue(operand)) return this.of("%", operand);
    const { bits, width } = operand;
    return `${width > 1 ? BigInt.asIntN(width, bits) : bits}:i${width}`;
  }

  definition(value: Value): string {
    return `${this.of("%", value)}: i${value.width}`;
  }
}

export function operationText(operation: Operation, locals: Spelling, globals: Spelling): string {
  const named = namedBy(operation);
  const result = operation.result ? `${locals.definition(operation.result)} = ` : "";
  const items = [
    ...(named ? [globals.of("@", named)] : []),
    ...(operation.opcode === "print" ? [JSON.stringify(operation.format)] : []),
    ...argumentsOf(operation).map((operand, index) => {
      const guard = operation.opcode === "merge" ? operation.guards[index] : undefined;
      return guard ? `(${locals.operand(operand)}${guardText(guard, locals)})` : locals.operand(operand);
    }),
  ];
  const alignment = "alignment" in operation ? ` align ${operation.alignment}` : "";
  const condition = conditionOf(operation);
  const ending = condition ? ` if ${locals.operand(condition)}` : alignment;
  return `${result}${operation.opcode} ${items.join(", ")}${ending}`;
}

export function guardText(guard: Guard, locals: Spelling): string {
  const terms = guard.map((term) =>
    term.map(({ condition, holds }) => `${holds ? "" : "!"}${locals.operand(condition)}`).join(", "),
  );
  return isAlways(guard) ? "" : ` when ${terms.join(" | ")}`;
}

export function layoutText(layout: Layout): string {
  if (layout.kind === "scalar") return `i${layout.width}`;
  if (layout.kind === "array") return `[${layout.length} x ${layoutText(layout.element)}]`;
  const fields = layout.fields.map(
    (field) => `${quoteName(field.name)}: ${layoutText(field.layout)} bit ${field.bitOffset}`,
  );
  return `record ${layout.size} (${fields.join(", ")})`;
}
