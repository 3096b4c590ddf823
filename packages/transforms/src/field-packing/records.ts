import { sizeOf, type DataObject, type Layout } from "@wavestep/ir";

/** A scalar of a record. Members of a union that overlap count as one. */
export interface Field {
  readonly name: string;
  /** In bits from the start of the record. */
  readonly low: number;
  readonly width: number;
}

/** An array of records, of any number of dimensions. */
export interface Table {
  readonly object: DataObject;
  readonly length: number;
  /** The bytes of one record. */
  readonly size: number;
  readonly fields: readonly Field[];
}

/** A record with more is mostly arrays, which their own indices would reach. */
const mostFields = 64;

export function tableOf(object: DataObject): Table | undefined {
  let [record, length] = [object.layout, 1];
  for (; record.kind === "array"; record = record.element) length *= record.length;
  if (record.kind !== "record" || length < 2 || record.size > 16 * mostFields || object.argument !== undefined)
    return undefined;
  const fields: Field[] = [];
  for (const field of scalarsOf(record, "", 0).sort((a, b) => a.low - b.low)) {
    const last = fields.at(-1);
    if (!last || last.low + last.width <= field.low) fields.push(field);
    else fields.splice(-1, 1, { ...last, width: Math.max(last.width, field.low + field.width - last.low) });
  }
  return fields.length > 0 && fields.length <= mostFields ? { object, length, size: record.size, fields } : undefined;
}

function scalarsOf(layout: Layout, name: string, low: number): Field[] {
  const within = (part: string | number): string => (name === "" ? `${part}` : `${name}.${part}`);
  if (layout.kind === "scalar") return [{ name, low, width: layout.width }];
  if (layout.kind === "record")
    return layout.fields.flatMap((it) => scalarsOf(it.layout, within(it.name), low + it.bitOffset));
  const bits = 8 * sizeOf(layout.element);
  return Array.from({ length: layout.length }, (_, index) =>
    scalarsOf(layout.element, within(index), low + index * bits),
  ).flat();
}
