import { maximum, present, sum } from "@wavestep/ir";
import { growClusters } from "./cluster-growth.js";
import type { Closeness, Partition } from "./matrix.js";

export interface Interchange {
  readonly left: number;
  readonly right: number;
  readonly gain: number;
}

/** Min-cut partitioning (Gajski et al. 1992, §6.2.5, Algorithm 6.3) to the given sizes, by repeated bisection. */
export function minCut(closeness: Closeness, vertices: readonly number[], sizes: readonly number[]): Partition {
  if (sizes.length < 2) return sizes.map(() => [...vertices]);
  const halves = [sizes.slice(0, sizes.length >> 1), sizes.slice(sizes.length >> 1)];
  const [left = [], right = []] = growClusters(
    closeness,
    vertices,
    halves.map((half) => sum(half, (size) => size)),
  );
  for (;;) {
    const chosen = bestPrefix(interchanges(closeness, left, right));
    if (chosen.length === 0) break;
    for (const pair of chosen)
      [left[left.indexOf(pair.left)], right[right.indexOf(pair.right)]] = [pair.right, pair.left];
  }
  return [left, right].flatMap((side, index) => minCut(closeness, side, present(halves[index])));
}

/**
 * One pass: the best pair is interchanged and locked, even at a loss, until one side has none left. The book's listing
 * forbids losses, and lacks the factor 2 in its updates.
 */
export function interchanges(closeness: Closeness, left: readonly number[], right: readonly number[]): Interchange[] {
  const differences = (own: readonly number[], other: readonly number[]): { vertex: number; difference: number }[] =>
    own.map((vertex) => ({ vertex, difference: closeness.towards(vertex, other) - closeness.towards(vertex, own) }));
  let [lefts, rights] = [differences(left, right), differences(right, left)];
  /** What an edge within a pair can add to its gain at most, which it does if it is negative. */
  const bonus = maximum(left, (a) => maximum(right, (b) => -2 * closeness.between(a, b)));
  const pairs: Interchange[] = [];
  while (lefts.length > 0 && rights.length > 0) {
    for (const side of [lefts, rights]) side.sort((a, b) => b.difference - a.difference);
    let best = { left: -1, right: -1, gain: -Infinity };
    for (const a of lefts) {
      for (const b of rights) {
        if (a.difference + b.difference + bonus <= best.gain) break;
        const gain = a.difference + b.difference - 2 * closeness.between(a.vertex, b.vertex);
        if (gain > best.gain) best = { left: a.vertex, right: b.vertex, gain };
      }
    }
    pairs.push(best);
    const shift = (vertex: number): number =>
      2 * (closeness.between(vertex, best.left) - closeness.between(vertex, best.right));
    lefts = lefts.filter(({ vertex }) => vertex !== best.left);
    rights = rights.filter(({ vertex }) => vertex !== best.right);
    for (const it of lefts) it.difference += shift(it.vertex);
    for (const it of rights) it.difference -= shift(it.vertex);
  }
  return pairs;
}

/** The first interchanges, up to where their total gain is greatest (Eq. 6.4). There are none unless it is positive. */
export function bestPrefix<T extends { readonly gain: number }>(pairs: readonly T[]): T[] {
  let [total, best, length] = [0, 1e-6, 0];
  for (const [index, { gain }] of pairs.entries()) {
    total += gain;
    if (total > best) [best, length] = [total, index + 1];
  }
  return pairs.slice(0, length);
}
