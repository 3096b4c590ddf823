import { JsonInput, type Location } from "@wavestep/ir";
import type { z } from "zod";

/** Checks the attributes that the schema knows, as numbers unless they are `given`. The rest are for drawing. */
export function checkedFields<Schema extends z.ZodObject>(
  schema: Schema,
  attributes: Readonly<Record<string, string | undefined>>,
  given: object,
  subject: string,
  location: Location,
): z.output<Schema> & { location: Location } {
  const known = Object.entries(attributes).filter(([key]) => Object.hasOwn(schema.shape, key) && !isForDrawing(key));
  const value = { ...Object.fromEntries(known.map(([key, text = ""]) => [key, numberOr(text)])), ...given };
  const width = attributes.bits === undefined || !("width" in schema.shape) ? {} : { width: numberOr(attributes.bits) };
  return { ...new JsonInput({ ...value, ...width }, () => location).as(schema, subject), location };
}

/** To Graphviz a node's `width` is in inches, so DOT gives a node's bits as `bits`. */
function isForDrawing(key: string): boolean {
  return key === "width";
}

export function numberOr(text: string): number | string {
  return text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);
}
