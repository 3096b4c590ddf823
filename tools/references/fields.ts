import { present } from "@wavestep/ir";
import type { z } from "wavestep";
import { code, json, table } from "./markdown.js";

export type Schema = z.core.JSONSchema.JSONSchema;

export interface Field {
  readonly name: string;
  readonly schema: Schema;
  readonly isRequired: boolean;
}

/** The fields of an object, or of each of its variants in turn. */
export function fieldsOf(object: Schema): Field[] {
  const own = Object.entries(object.properties ?? {}).map(([name, schema]) => ({
    name,
    schema: present(asSchema(schema)),
    isRequired: object.required?.includes(name) ?? false,
  }));
  return [...own, ...(object.oneOf ?? []).flatMap(fieldsOf)];
}

/** What a list or a table holds. */
export function elementOf({ items, additionalProperties }: Schema): Schema | undefined {
  return asSchema(items) ?? asSchema(additionalProperties);
}

/** Fails if a field has no description. `valuesOf` may put a link in place of a field's type. */
export function fieldTable(
  fields: readonly Field[],
  valuesOf: (field: Field) => string | undefined = () => undefined,
): string {
  return table(
    ["Field", "Values", "Default", "Meaning"],
    fields.map((field) => {
      const { name, schema, isRequired } = field;
      const absence = isRequired ? "required" : "none";
      return [
        code(name),
        valuesOf(field) ?? typeOf(schema),
        schema.default === undefined ? absence : json(schema.default),
        present(schema.description, `a description of the field "${name}"`),
      ];
    }),
  );
}

function typeOf(schema: Schema): string {
  if (schema.$ref) return present(schema.$ref.split("/").at(-1));
  if (schema.const !== undefined) return json(schema.const);
  if (schema.enum) return schema.enum.join(", ");
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(" or ");
  const element = elementOf(schema);
  if (!element) return String(schema.type);
  return `${schema.type === "array" ? "list" : "table"} of ${typeOf(element)}${element.enum ? "" : "s"}`;
}

function asSchema(part: Schema["items"]): Schema | undefined {
  return typeof part === "object" && !Array.isArray(part) ? part : undefined;
}
