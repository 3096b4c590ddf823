import type { Location } from "../diagnostics.js";

/** Notes for passes and people, such as a pragma or a branch probability. They never change what a design does. */
export type Attributes = Readonly<Record<string, string | number | boolean>>;

/** What every part of a design carries. */
export interface Element {
  location: Location;
  attributes?: Attributes;
}
