import { defineBinder } from "./binder.js";
import type { Datapath } from "./datapath/datapath.js";
import type { Pool } from "./datapath/entities.js";
import { widthOf, type Group } from "./datapath/group.js";
import { fitFirst } from "./fit-first.js";

/**
 * The plainest binder, and the quickest. It shares only the units that their scheduler expected to be shared, and
 * registers of equal width. It weighs no multiplexer.
 */
export const firstFitBinder = defineBinder({
  name: "first-fit-binder",
  summary: "Gives each operation the first free unit, and each value the first free register.",
  bind(pools, datapath) {
    for (const pool of pools) (pool.holds === "values" ? fitValues : fitFirst)(pool, datapath);
  },
});

/** Values that a move connects share a register first, where they can, since that makes the move vanish. */
function fitValues(pool: Pool, datapath: Datapath): void {
  const canJoin = (a: Group, b: Group): boolean => widthOf(a) === widthOf(b) && datapath.canMerge(a, b);
  for (const { source, sink, isMove } of pool.entities.flatMap(({ inputs }) => inputs)) {
    if (!source || !isMove) continue;
    const [host, guest] = [datapath.groupOf(source), datapath.groupOf(sink)];
    if (canJoin(host, guest)) datapath.merge(host, guest);
  }
  const registers: Group[] = [];
  for (const group of datapath.groupsOf(pool)) {
    const register = registers.find((candidate) => canJoin(candidate, group));
    if (register) datapath.merge(register, group);
    else registers.push(group);
  }
}
