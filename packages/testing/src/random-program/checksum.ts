/** Each function folds what it computes into a local `hash`, so that a wrong value anywhere reaches a result. */
import { braced, type Lines, type Variable } from "./context.js";
import { partsOf, type Place, wholeVariable } from "./places.js";

/** `residue` collects the hash of each function that does not return it. */
export const checksumDefinitions: Lines = [
  "static unsigned residue;",
  "",
  ...braced("static unsigned mix(unsigned hash, unsigned long long value)", [
    "hash ^= (unsigned)value;",
    "return (hash << 5 | hash >> 27) + (unsigned)(value >> 32) + 2654435769u;",
  ]),
];

export function fold(value: string): string {
  return `hash = mix(hash, ${value});`;
}

/** Folds every integer in a place. Of a pointer it folds the target, never the address. */
function foldPlace(place: Place, depth: number): Lines {
  const { type } = place;
  if (type.kind === "integer") {
    let level = 0;
    return [fold(place.write(() => `k${level++}`))];
  }
  const parts = type.kind === "union" ? partsOf(place).slice(0, 1) : partsOf(place);
  const length = type.kind === "array" ? type.length : type.kind === "pointer" ? type.span : 1;
  if (length === 1) return parts.flatMap((part) => foldPlace(part, depth));
  const body = parts.flatMap((part) => foldPlace(part, depth + 1));
  return braced(`for (int k${depth} = 0; k${depth} < ${length}; k${depth}++)`, body);
}

export function foldVariables(variables: readonly Variable[]): Lines {
  return variables.filter(({ writable }) => writable).flatMap((variable) => foldPlace(wholeVariable(variable), 0));
}
