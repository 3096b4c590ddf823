import { getOrInsert, Numbering, present } from "@wavestep/ir";
import type { MarkedFlow } from "../marking/marked-flow.js";
import type { Place } from "../marking/places.js";
import { tailsOf, type Path } from "./paths.js";
import type { Reach } from "./reach.js";

/** A constraint: a state must begin at one of a path's places from `first` to `last`. */
export interface Interval {
  readonly first: number;
  readonly last: number;
}

/**
 * Partitions intervals into the fewest cliques, and gives what the members of each have in common. On a line, taking
 * each time all that reach the earliest end is optimal.
 */
export function cliquesOf(intervals: readonly Interval[]): Interval[] {
  const cliques: Interval[] = [];
  for (const interval of intervals.toSorted((a, b) => a.last - b.last)) {
    const open = cliques.at(-1);
    if (!open || interval.first > open.last) cliques.push(interval);
    else cliques[cliques.length - 1] = { first: Math.max(open.first, interval.first), last: open.last };
  }
  return cliques;
}

/** For each cut that a path needs, the places where it may stand. */
export function rangesOf(path: Path, { places }: MarkedFlow, reach: Reach): Place[][] {
  const stations = tailsOf(path).flatMap((tail) =>
    [...tail.block.operations, undefined].map((_, index) => ({ tail, place: places.at(tail.block, index) })),
  );
  const positions = new Map(stations.map(({ place }, position) => [place, position]));
  // A state that begins at a place ends before the first operation that conflicts with one since. Of the intervals that
  // end there, the shortest implies the others.
  const shortest = new Map<number, Interval>();
  for (const [position, { tail, place }] of stations.entries()) {
    const end = reach.step(places.startAt(place), tail);
    const last = end && present(positions.get(end.to.place));
    if (last !== undefined) shortest.set(last, { first: position + 1, last });
  }
  return cliquesOf([...shortest.values()]).map(({ first, last }) =>
    stations.slice(first, last + 1).map(({ place }) => place),
  );
}

/**
 * Covers the ranges of all paths with few places: those that are states anyway, and then each time the one that lies in
 * most of what remains. Ranges that share a place are a clique.
 */
export function coverRanges(given: readonly (readonly Place[])[], states: readonly Place[]): Set<Place> {
  const numbers = new Numbering<Place>();
  const ranges = new Map(given.map((range) => [range.map((place) => numbers.of(place)).join(), range]));
  const holders = new Map<Place, Set<readonly Place[]>>();
  for (const range of ranges.values())
    for (const place of range) getOrInsert(holders, place, () => new Set()).add(range);

  const chosen = new Set<Place>();
  const choose = (place: Place): void => {
    chosen.add(place);
    for (const range of [...(holders.get(place) ?? [])]) {
      for (const member of range)
        if (holders.get(member)?.delete(range) && holders.get(member)?.size === 0) holders.delete(member);
    }
  };
  states.forEach(choose);
  while (holders.size > 0) choose([...holders].reduce((a, b) => (b[1].size >= a[1].size ? b : a))[0]);
  return chosen;
}
