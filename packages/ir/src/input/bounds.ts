import { maximum, sum } from "../collections.js";
import { demand, WavestepError, type Location } from "../diagnostics.js";
import { limits } from "../limits.js";

/**
 * Runs a recursion whose depth no bracket shows, such as one through definitions that name each other. If the stack
 * runs out, the error has this place.
 */
export function withinStack<T>(location: Location, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
    throw new WavestepError("this is too deep to follow: split up the long chain that it is part of", location);
  }
}

const extents = new WeakMap<object, { readonly depth: number; readonly parts: number }>();

/**
 * Checks a type that has just been made of others. With names, a few lines can describe one that is too deep or too
 * large to walk.
 */
export function boundedType<Type extends object>(type: Type, members: readonly object[], location: Location): Type {
  const known = members.map((member) => extents.get(member) ?? { depth: 0, parts: 1 });
  const [depth, parts] = [1 + maximum(known, (it) => it.depth), 1 + sum(known, (it) => it.parts)];
  demand(depth <= limits.nesting, `the nesting is deeper than the limit of ${limits.nesting}`, location);
  demand(parts <= limits.fields, `this type has more than the limit of ${limits.fields} fields in all`, location);
  extents.set(type, { depth, parts });
  return type;
}
