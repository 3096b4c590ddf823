import { present } from "@wavestep/ir";
import type { Pass } from "@wavestep/pass-manager";
import { defineBinder } from "../binder.js";
import type { Group } from "../datapath/group.js";
import { partitionIntoCliques } from "./partition.js";

function cliqueBinderOf(name: string, summary: string, isWeighted: boolean): Pass {
  return defineBinder({
    name,
    summary,
    bind(pools, datapath) {
      for (const groups of pools.map((pool) => datapath.groupsOf(pool))) {
        const at = (vertex: number): Group => present(groups[vertex]);
        partitionIntoCliques({
          size: groups.length,
          areCompatible: (a, b) => datapath.canMerge(at(a), at(b)),
          weight: isWeighted ? (a, b) => datapath.saving(at(a), at(b)) : undefined,
          merge: (a, b) => datapath.merge(at(a), at(b)),
        });
      }
    },
  });
}

/** Aims at the fewest units and registers, and weighs no multiplexer. */
export const cliqueBinder = cliqueBinderOf(
  "clique-binder",
  "Partitions the compatibility graph into cliques, by common neighbours.",
  false,
);

/**
 * Paulin and Knight's extension (Gajski et al. 1992, §8.5.1). The book gives no weights; ours are the area that a merge
 * saves, multiplexers included. Like the plain form, it goes on until nothing more can be merged.
 */
export const weightedCliqueBinder = cliqueBinderOf(
  "weighted-clique-binder",
  "Partitions the compatibility graph into cliques, first along the edges that save the most wiring.",
  true,
);
