import { maximum, present } from "@wavestep/ir";
import { munkres } from "munkres";
import { defineBinder } from "./binder.js";
import type { Datapath } from "./datapath/datapath.js";
import type { Group } from "./datapath/group.js";

/**
 * Weighted bipartite matching (Gajski et al. 1992, §8.5.3, Algorithm 8.4), for registers and for units. An edge weighs
 * the area that its merge saves. Hardware is added only for what a largest matching leaves over, so straight-line code
 * gets the fewest that the clock allows.
 */
export const matchingBinder = defineBinder({
  name: "matching-binder",
  summary: "Matches each cluster of overlapping lifetimes to the registers or units, for the least wiring.",
  bind(pools, datapath) {
    for (const groups of pools.map((pool) => datapath.groupsOf(pool))) {
      const hosts = groups.filter(({ needs }) => needs.pin);
      const unpinned = groups.filter(({ needs }) => !needs.pin);
      for (const cluster of clustersOf(unpinned, datapath)) {
        const weights = cluster.map((guest) =>
          hosts.map((host) => (datapath.canMerge(host, guest) ? datapath.saving(host, guest) : undefined)),
        );
        const matched = heaviestMatching(weights);
        for (const [row, guest] of cluster.entries()) {
          // The merges of one matching may add up to a path that is too slow.
          const host = hosts[matched.get(row) ?? -1];
          if (host && datapath.canMerge(host, guest)) datapath.merge(host, guest);
        }
        for (const guest of cluster.filter(({ members }) => members.length > 0)) {
          const { host } = datapath.bestHost(guest, hosts) ?? {};
          if (host) datapath.merge(host, guest);
          else hosts.push(guest);
        }
      }
    }
  },
});

/** Runs of the sorted list whose lifetimes all overlap each other. */
function clustersOf(groups: readonly Group[], datapath: Datapath): Group[][] {
  const clusters: Group[][] = [];
  for (const group of groups) {
    const last = clusters.at(-1);
    if (last?.every((other) => datapath.overlap(other, group))) last.push(group);
    else clusters.push([group]);
  }
  return clusters;
}

/** Of the largest matchings, the heaviest, from rows to columns. A missing edge has no weight. */
export function heaviestMatching(weights: readonly (readonly (number | undefined)[])[]): Map<number, number> {
  const forfeit = 2 * weights.length * maximum(weights.flat(), (weight = 0) => Math.abs(weight)) + 1;
  const costs = weights.map((row) => row.map((weight) => (weight === undefined ? forfeit : -weight)));
  return new Map(munkres(costs).filter(([row, column]) => present(weights[row])[column] !== undefined));
}
