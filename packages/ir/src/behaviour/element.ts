import type { Location } from "../diagnostics.js";

/** Notes for passes and people, such as a pragma or a branch probability. They never change what a design does. */
export type Attributes = Readonly<Record<string, string | number | boolean>>;

/** What every part of a design carries. */
export interface Element {
  location: Location;
  attributes?: Attributes;
}

/** A pass removes a pragma's attribute once it has acted on it. */
export function withoutAttribute(attributes: Attributes | undefined, name: string): Attributes | undefined {
  const others = Object.entries(attributes ?? {}).filter(([key]) => key !== name);
  return others.length > 0 ? Object.fromEntries(others) : undefined;
}
