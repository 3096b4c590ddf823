import { z } from "zod";
import { defineBinder } from "./binder.js";
import type { Arrangement, Datapath } from "./datapath/datapath.js";
import type { Entity, Pool } from "./datapath/entities.js";
import type { Group } from "./datapath/group.js";
import { packFromLeft } from "./left-edge.js";

/** An entity goes to another group. If one entity there is in its way, that one takes its place. */
interface Exchange {
  readonly entity: Entity;
  readonly host: Group;
}

/**
 * Pairwise exchange (Gajski et al. 1992, §8.6, Algorithm 8.5), from the left-edge binding to a local minimum. It also
 * moves an entity to hardware that is idle, as the book does for variables in Fig. 8.8. The book weighs every exchange
 * again after each one. Here a round goes down the list of gains, and weighs each again only before it makes it.
 */
export const exchangeBinder = defineBinder({
  name: "exchange-binder",
  summary: "Improves the left-edge binding by swapping and moving operations and values.",
  options: z.object({
    values: z.boolean().default(true).describe("Whether values change registers too, and not only operations units."),
    budget: z.int().positive().default(1_000_000).describe("About how many exchanges it may weigh."),
  }),
  bind(pools, datapath) {
    for (const pool of pools) packFromLeft(pool, datapath);
  },
  refine(pools, datapath, { values, budget }, { note }) {
    const chosen = pools.filter(({ holds }) => values || holds !== "values");
    if (!exchangePairs(chosen, datapath, budget)) note("it ran out of budget before a local minimum");
  },
});

/** Gives whether it reached a local minimum. */
function exchangePairs(pools: readonly Pool[], datapath: Datapath, budget: number): boolean {
  /** Makes the moves if they gain, and if `keep` then says so. Gives the gain. */
  const attempt = (exchange: Exchange, keep: () => boolean): number => {
    const moves = movesFor(exchange, datapath);
    if (!moves) return 0;
    const [before, gain] = [datapath.arrangementOf([...moves.keys()]), datapath.arrange(moves)];
    if (gain <= 0 || !keep()) datapath.arrange(before);
    return gain;
  };
  const isLegal = (): boolean => {
    // The whole design must be timed again.
    budget -= datapath.size / 8;
    return datapath.isLegal();
  };

  for (let cost = Infinity; datapath.cost < cost - 1e-9;) {
    cost = datapath.cost;
    const exchanges = pools.flatMap((pool) => {
      const hosts = datapath.groupsOf(pool);
      return pool.entities.flatMap((entity) =>
        promisingHosts(entity, hosts, datapath).map((host) => ({ entity, host })),
      );
    });
    // Half of what is left is kept for making the exchanges.
    const weighed = exchanges.slice(0, Math.max(0, budget / 2));
    budget -= weighed.length;
    const gains = weighed
      .map((exchange) => ({ exchange, gain: attempt(exchange, () => false) }))
      .filter(({ gain }) => gain > 0);
    for (const { exchange } of gains.sort((a, b) => b.gain - a.gain)) if (budget > 0) attempt(exchange, isLegal);
    if (weighed.length < exchanges.length || budget <= 0) return false;
  }
  return true;
}

/** Any unit is worth a try. Registers are many, so a value tries only those that have a source or a reader in common with it. */
function promisingHosts(entity: Entity, hosts: readonly Group[], datapath: Datapath): Group[] {
  if (!entity.value) return [...hosts];
  const sources = entity.inputs.flatMap(({ source }) => (source ? datapath.groupOf(source).members : []));
  const sinks = entity.readers.flatMap(({ sink }) => datapath.groupOf(sink).members);
  const related = [
    ...sources.flatMap((source) => [source, ...source.readers.map(({ sink }) => sink)]),
    ...sinks.flatMap((sink) => [sink, ...sink.inputs.flatMap(({ source }) => source ?? [])]),
  ];
  return [...new Set(related.filter(({ pool }) => pool === entity.pool).map((it) => datapath.groupOf(it)))];
}

function movesFor({ entity, host }: Exchange, datapath: Datapath): Arrangement | undefined {
  const home = datapath.groupOf(entity);
  if (home === host || host.members.length === 0 || datapath.pinOf(entity)) return undefined;
  const [displaced, another] = host.members.filter((member) => clash(member, entity));
  if (another || (displaced && datapath.pinOf(displaced))) return undefined;
  if (displaced && home.members.some((member) => member !== entity && clash(member, displaced))) return undefined;
  if (!datapath.suits(host, entity) || (displaced && !datapath.suits(home, displaced))) return undefined;
  return new Map([[entity, host], ...(displaced ? [[displaced, home] as const] : [])]);
}

function clash(a: Entity, b: Entity): boolean {
  return a.value ? a.start <= b.end && b.start <= a.end && (a.states & b.states) !== 0n : a.rivals.has(b);
}
