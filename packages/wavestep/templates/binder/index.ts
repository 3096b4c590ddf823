import { defineBinder, z, type Datapath, type Group } from "wavestep";

/**
 * Best fit. Every operation and every stored value starts in a group of its own, and a binder merges groups: each
 * that is left becomes a unit, a port or a register. This one takes them in the order of their first states, and
 * gives each to the hardware where it saves the most area. Heuristic: it may need more units than a limit allows.
 */
export default defineBinder({
  name: "NAME",
  summary: "Gives each operation and value the hardware where it saves the most area.",

  // Set these with `--option NAME.threshold=8`, or in pipeline.json.
  options: z.object({
    threshold: z.number().default(0).describe("The area that a merge must save, unless a limit demands it."),
  }),

  // A pool is what may share: the operations of one kind, the accesses of one memory, or the values of one machine.
  bind(pools, datapath, { threshold }) {
    for (const pool of pools) {
      const hosts: Group[] = [];
      for (const group of datapath.groupsOf(pool)) {
        const host = bestHost(datapath, hosts, group);
        const mustShare = pool.limit < Infinity;
        if (host && (mustShare || datapath.saving(host, group) > threshold)) datapath.merge(host, group);
        else hosts.push(group);
      }
    }
  },
});

/** Start here: any host that `canMerge` allows gives correct hardware. A saving counts the multiplexers too. */
function bestHost(datapath: Datapath, hosts: readonly Group[], group: Group): Group | undefined {
  const offers = hosts
    .filter((host) => datapath.canMerge(host, group))
    .map((host) => ({ host, saving: datapath.saving(host, group) }));
  return offers.sort((a, b) => b.saving - a.saving)[0]?.host;
}
