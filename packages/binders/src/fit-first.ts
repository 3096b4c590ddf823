import { maximum } from "@wavestep/ir";
import type { Datapath } from "./datapath/datapath.js";
import type { Pool } from "./datapath/entities.js";
import type { Group } from "./datapath/group.js";

/**
 * Gives each operation, in the schedule's order, the first unit that is free. A chain only ever leads to a later unit,
 * so no choice rules out a later one by closing a loop. That is the order in which schedulers count their units.
 */
export function fitFirst(pool: Pool, datapath: Datapath): void {
  const groups = [...new Set(pool.entities.map((entity) => datapath.groupOf(entity)))];
  const isLimited = pool.limit < Infinity;
  const units: (Group | undefined)[] = [];
  for (const group of groups.filter(({ needs }) => needs.pin))
    units[isLimited ? (group.needs.pin?.index ?? 0) : units.length] = group;
  for (const group of groups.filter(({ needs, members }) => !needs.pin && members[0]?.timing?.isShareable)) {
    const upstream = isLimited && pool.limit > 1 ? datapath.upstreamOf(group) : [];
    let index = maximum(upstream, (feeder) => units.indexOf(feeder) + 1);
    for (let unit = units[index]; unit && !datapath.canMerge(unit, group); unit = units[index]) index++;
    const unit = units[index];
    if (unit) datapath.merge(unit, group);
    else units[index] = group;
  }
}
