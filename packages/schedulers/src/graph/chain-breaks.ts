import { groupBy, present, type Timing, type UnitLibrary } from "@wavestep/ir";
import type { Dependence, Task } from "./problem.js";

/**
 * Dependences that keep the two ends of each chain that misses the clock out of one step. They also break the chains
 * that run against the target's order of kinds between limited units, whose multiplexers could otherwise form a loop.
 */
export function chainBreaks(tasks: readonly Task[], data: readonly Dependence[], library: UnitLibrary): Dependence[] {
  const producers = groupBy(data, ({ to }) => to);
  const timingOf = (task: Task): Timing => library.timing(present(task.operation));
  const kinds = [...Object.keys(library.target.kinds), "alu"];
  const rankOf = ({ resource }: Task): number | undefined =>
    resource && !resource.memory && resource.limit < Infinity && library.isCombinational(resource)
      ? kinds.indexOf(resource.name)
      : undefined;

  const breaks: Dependence[] = [];
  /** For each task: the tasks whose results may reach its own within a step, and the delay from each. */
  const chains = new Map<Task, Map<Task, number>>();
  for (const to of tasks) {
    const { delay, outputDelay } = timingOf(to);
    const heads = new Map<Task, number>();
    for (const { from } of producers.get(to) ?? []) {
      for (const [head, time] of present(chains.get(from)))
        heads.set(head, Math.max(heads.get(head) ?? 0, time + delay));
    }
    for (const [head, time] of heads) {
      const isBackward = head.latency === 0 && (rankOf(head) ?? -1) > (rankOf(to) ?? Infinity);
      if (library.fits(time) && !isBackward) continue;
      breaks.push({ from: head, to, lag: head.latency + 1, kind: "chain" });
      heads.delete(head);
    }
    if (to.latency > 0) heads.clear();
    const own = to.latency > 0 ? outputDelay : delay;
    if (own > 0 || to.resource) heads.set(to, own);
    chains.set(to, heads);
  }
  return breaks;
}
