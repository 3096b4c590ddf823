import { groupBy, maximum } from "@wavestep/ir";
import { workOf } from "./bounds.js";
import { DifferenceSystem } from "./difference-system.js";
import { startOf, usageOf, type Problem, type Solution } from "./problem.js";

/** The fewest steps after which a loop can start this schedule of its body again. */
export function initiationInterval({ carried }: Problem, solution: Solution): number {
  const usage = [...usageOf(solution)];
  const fits = (interval: number): boolean =>
    usage.every(([{ limit }, levels]) => {
      const folded: number[] = [];
      levels.forEach((level, step) => (folded[step % interval] = (folded[step % interval] ?? 0) + level));
      return folded.every((level) => level <= limit);
    });
  let interval = maximum(
    carried,
    ({ from, to, lag, distance }) => Math.ceil((startOf(solution, from) + lag - startOf(solution, to)) / distance),
    1,
  );
  while (!fits(interval)) interval++;
  return interval;
}

/** No schedule can be repeated sooner than its busiest resource and its longest recurrence allow. */
export function initiationIntervalBound(problem: Problem): number {
  const system = new DifferenceSystem(problem);
  const { mark } = system;
  let interval = maximum(
    groupBy(problem.tasks, ({ resource }) => resource),
    ([{ limit }, tasks]) => Math.ceil(workOf(tasks) / limit),
    1,
  );
  while (!problem.carried.every(({ from, to, lag, distance }) => system.require(from, to, lag - interval * distance))) {
    system.rewind(mark);
    interval++;
  }
  return interval;
}
