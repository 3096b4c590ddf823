import { groupBy, present, type Timing, type UnitLibrary } from "@wavestep/ir";
import type { Dependence, Task } from "../graph/problem.js";

type TimedTask = Task & Pick<Timing, "delay" | "outputDelay">;

/** The tasks whose results may reach some point within a step, and the delay from each. */
type Chains = Map<Task, number>;

/** Dependences that keep the two ends of each chain that misses the clock, or could close a loop, out of one step. */
export function chainBreaks(
  tasks: readonly TimedTask[],
  dependences: readonly Dependence[],
  library: UnitLibrary,
): Dependence[] {
  const producers = groupBy(dependences, ({ to, kind }) => (kind === "data" ? to : undefined));
  const breaks: Dependence[] = [];
  const results = new Map<Task, Chains>();
  for (const to of tasks) {
    const chains: Chains = new Map();
    for (const { from } of producers.get(to) ?? []) {
      for (const [head, time] of present(results.get(from)))
        chains.set(head, Math.max(chains.get(head) ?? 0, time + to.delay));
    }
    for (const [head, time] of chains) {
      if (library.fits(time) && !runsBackward(head, to, library)) continue;
      breaks.push({ from: head, to, lag: head.latency + 1, kind: "chain" });
      chains.delete(head);
    }
    // A chain whose head adds no delay is broken wherever the rest of it is.
    const onward: Chains = to.latency > 0 ? new Map() : chains;
    const ownDelay = to.latency > 0 ? to.outputDelay : to.delay;
    if (ownDelay > 0 || (to.latency === 0 && to.resource)) onward.set(to, ownDelay);
    results.set(to, onward);
  }
  return breaks;
}

function runsBackward(head: Task, tail: Task, library: UnitLibrary): boolean {
  const [from = -Infinity, to = Infinity] = [library.chainingRank(head), library.chainingRank(tail)];
  return head.latency === 0 && from > to;
}
