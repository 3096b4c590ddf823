import type { Attributes, Location } from "@wavestep/ir";
import { namePattern, type Annotated, type Attribute } from "./syntax/tree.js";

/** On a node, these belong to the edges that enter it. */
const ofEdges = new Set(["mark", "passes", "probability"]);
/** These say what the outside sees or what a wound loop's schedule was, or else they would change the IR's behaviour. */
const notHints = new Set(["name", "external", "decode", "wait", "interval", "step"]);

/** An element's attributes, as those of the IR. */
export function hintsOf({ attributes }: Annotated, part: "edge" | "block" | "all" = "all"): Attributes | undefined {
  const entries = attributes
    .filter(({ name }) => !notHints.has(name) && (part === "all" || ofEdges.has(name) === (part === "edge")))
    .map(({ name, values }): [string, Attributes[string]] => {
      const text = values.length > 0 ? values.join(" ") : "true";
      return [name, /^(true|false|-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?)$/.test(text) ? JSON.parse(text) : text];
    });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function attributesFor(hints: Attributes | undefined, location: Location): Attribute[] {
  return Object.entries(hints ?? {})
    .filter(([name]) => namePattern.test(name) && !notHints.has(name))
    .map(([name, value]) => ({ name, values: value === true ? [] : [`${value}`], location }));
}
