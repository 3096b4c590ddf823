import type { Bdd } from "@wavestep/bdd";
import { isConstant, present, type Operand, type Value } from "@wavestep/ir";
import type { Signal } from "../control-flow/signal.js";
import type { Place } from "./places.js";

/** The places that a front has passed, from the last. After a join, the likeliest way there comes first. */
export interface Trail {
  readonly place: Place;
  readonly before: readonly Trail[];
}

/** How far some paths have come in a state. It is one path, until paths are collapsed at a join. */
export interface Front {
  trail: Trail;
  readonly cases: Bdd;
  readonly chance: number;
  readonly values: Map<Value, Signal>;
  /** The times that it has gone round a loop. */
  readonly iteration: number;
  /** The places that it had passed by then, which it may not pass again. */
  readonly spent: readonly ReadonlySet<Place>[];
}

export function signalIn({ values }: Front, operand: Operand): Signal {
  return isConstant(operand) ? { operand } : present(values.get(operand));
}

export function placesOn(trail: Trail): Set<Place> {
  const trails = new Set([trail]);
  for (const { before } of trails) for (const earlier of before) trails.add(earlier);
  return new Set([...trails].map(({ place }) => place));
}

export function likeliestRoute(last: Trail): Place[] {
  const route: Place[] = [];
  for (let trail: Trail | undefined = last; trail; trail = trail.before[0]) route.push(trail.place);
  return route.reverse();
}
