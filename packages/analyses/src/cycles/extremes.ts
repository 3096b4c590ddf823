import { maximum, present, reversePostorder, type Process } from "@wavestep/ir";
import type { Visit, Way } from "./unfold.js";

/** Cycles from the start to the result. Either may be `Infinity`. */
export interface CycleBounds {
  readonly least: number;
  readonly most: number;
}

export type BoundsOf = (callee: Process) => CycleBounds;

export function successorsOf({ ways }: Visit): Visit[] {
  return ways.flatMap(({ to }) => to ?? []);
}

/** A state takes a cycle, and the one after it stalls for as long as its call runs. */
export function costOf({ callee }: Way, bound: keyof CycleBounds, boundsOf: BoundsOf): number {
  return 1 + (callee ? boundsOf(callee)[bound] : 0);
}

/** The shortest and the longest way from a visit to a return. */
export function extremes(start: Visit, boundsOf: BoundsOf): CycleBounds {
  const order = reversePostorder({ entry: start, successors: successorsOf }).reverse();
  const remaining = new Map<Visit | undefined, CycleBounds>([[undefined, { least: 0, most: 0 }]]);
  const by = (way: Way, bound: keyof CycleBounds): number =>
    costOf(way, bound, boundsOf) + (remaining.get(way.to)?.[bound] ?? Infinity);
  for (let changed = true; changed;) {
    changed = false;
    for (const visit of order) {
      const least = visit.ways.reduce((best, way) => Math.min(best, by(way, "least")), Infinity);
      changed ||= least !== remaining.get(visit)?.least;
      remaining.set(visit, { least, most: maximum(visit.ways, (way) => by(way, "most")) });
    }
  }
  return present(remaining.get(start));
}
