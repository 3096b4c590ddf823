import { defineBinder } from "./binder.js";
import type { Datapath } from "./datapath/datapath.js";
import type { Pool } from "./datapath/entities.js";

/**
 * The left-edge algorithm (Gajski et al. 1992, §8.5.2, Algorithm 8.3), for registers and for units. On straight-line
 * code it uses the fewest that the clock allows. It weighs neither widths nor multiplexers. With branches and loops a
 * lifetime is a set of states, which may have gaps that another can fill.
 */
export const leftEdgeBinder = defineBinder({
  name: "left-edge-binder",
  summary: "Fills one register or unit at a time with lifetimes, from the left.",
  bind(pools, datapath) {
    for (const pool of pools) packFromLeft(pool, datapath);
  },
});

export function packFromLeft(pool: Pool, datapath: Datapath): void {
  const groups = datapath.groupsOf(pool);
  const unplaced = new Set([...groups.filter(({ needs }) => needs.pin), ...groups]);
  for (const track of unplaced) {
    unplaced.delete(track);
    for (const next of unplaced) {
      if (!datapath.canMerge(track, next)) continue;
      datapath.merge(track, next);
      unplaced.delete(next);
    }
  }
}
