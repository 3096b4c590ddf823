import { getOrInsert, groupBy, type Timing, type UnitLibrary } from "@wavestep/ir";
import type { CarriedDependence, Dependence, Task } from "../graph/problem.js";

type TimedTask = Task & Pick<Timing, "delay" | "outputDelay">;

/** The tasks whose results may reach some point within a step, and the delay from each. */
type Chains = Map<Task, number>;

/**
 * Dependences that keep the two ends of each chain that misses the clock, or could close a loop, out of one step. In a
 * loop, a chain may run on into later iterations, so the chains are followed once for each distance from their heads.
 */
export function chainBreaks(
  tasks: readonly TimedTask[],
  dependences: readonly Dependence[],
  carried: readonly CarriedDependence[],
  library: UnitLibrary,
): CarriedDependence[] {
  const producers = groupBy(dependences, ({ to, kind }) => (kind === "data" ? to : undefined));
  const breaks: CarriedDependence[] = [];
  /** For each distance that is still to be followed, the chains that arrive from earlier iterations. */
  const arrivals = new Map([[0, new Map<Task, Chains[]>()]]);
  /** A chain matters only if it is slower than all from its head that span fewer iterations. */
  const slowest = new Map<Task, Chains>();

  while (arrivals.size > 0) {
    const distance = Math.min(...arrivals.keys());
    const [arriving, results] = [arrivals.get(distance), new Map<Task, Chains>()];
    arrivals.delete(distance);
    for (const to of tasks) {
      const inputs = (producers.get(to) ?? []).flatMap(({ from }) => results.get(from) ?? []);
      const chains = extended([...inputs, ...(arriving?.get(to) ?? [])], to.delay);
      const known = carried.length > 0 ? getOrInsert(slowest, to, (): Chains => new Map()) : undefined;
      for (const [head, time] of chains) {
        const isNew = time > (known?.get(head) ?? -1);
        const isBroken = !library.fits(time) || runsBackward(head, to, library);
        if (isNew) known?.set(head, time);
        if (isNew && isBroken) breaks.push({ from: head, to, lag: head.latency + 1, kind: "chain", distance });
        if (!isNew || isBroken || to.latency > 0) chains.delete(head);
      }
      // A chain whose head adds no delay is broken wherever the rest of it is.
      const ownDelay = to.latency > 0 ? to.outputDelay : to.delay;
      if (distance === 0 && (ownDelay > 0 || (to.latency === 0 && to.resource))) chains.set(to, ownDelay);
      if (chains.size > 0) results.set(to, chains);
    }
    for (const { from, to, kind, distance: further } of carried) {
      const chains = kind === "data" ? results.get(from) : undefined;
      const later = chains && getOrInsert(arrivals, distance + further, () => new Map<Task, Chains[]>());
      if (later) getOrInsert(later, to, (): Chains[] => []).push(chains);
    }
  }
  return breaks;
}

function extended(inputs: readonly Chains[], delay: number): Chains {
  const chains: Chains = new Map();
  for (const input of inputs) {
    for (const [head, time] of input) chains.set(head, Math.max(chains.get(head) ?? 0, time + delay));
  }
  return chains;
}

function runsBackward(head: Task, tail: Task, library: UnitLibrary): boolean {
  const [from = -Infinity, to = Infinity] = [library.chainingRank(head), library.chainingRank(tail)];
  return head.latency === 0 && from > to;
}
