import { groupBy, maximum, type Resource } from "@wavestep/ir";
import { DifferenceSystem } from "./difference-system.js";
import { latencyOf, type Problem, type Task } from "./problem.js";

/** No schedule has fewer steps than any of these. */
export interface LatencyBounds {
  /** The longest path, with the maximum distances. */
  readonly criticalPath: number;
  /** The work of the busiest resource, divided among its units. */
  readonly resource: number;
  /** The same for the tasks that lie within some interval of steps, plus the steps before it and after it. */
  readonly interval: number;
}

/** Any choice of intervals gives a true bound, so a large problem tries only this many starts. */
const startsTried = 48;

export function latencyBounds(problem: Problem): LatencyBounds {
  const limited = [...groupBy(problem.tasks, ({ resource }) => resource)].filter(([{ limit }]) => limit < Infinity);
  return {
    criticalPath:
      problem.maxima.length > 0 ? latencyOf(new DifferenceSystem(problem).solution()) : problem.criticalPath,
    resource: maximum(limited, ([{ limit }, tasks]) => Math.ceil(workOf(tasks) / limit)),
    interval: maximum(limited, ([{ limit }, tasks]) => intervalBound(problem, tasks)(limit)),
  };
}

export function lowerBound(problem: Problem): number {
  return Math.max(...Object.values(latencyBounds(problem)));
}

/** For each resource, the fewest units with which its interval bound meets a deadline. */
export function leastUnits(problem: Problem, deadline: number): Map<Resource, number> {
  const least = [...groupBy(problem.tasks, ({ resource }) => resource)].map(([resource, tasks]): [Resource, number] => {
    const boundWith = intervalBound(problem, tasks);
    let units = Math.ceil(workOf(tasks) / deadline);
    while (units < tasks.length && boundWith(units) > deadline) units++;
    return [resource, units];
  });
  return new Map(least);
}

export function workOf(tasks: readonly Task[]): number {
  return tasks.reduce((sum, { interval }) => sum + interval, 0);
}

/** Tasks that cannot start before `head`, and must each be followed by `tail` steps, share the steps in between. */
function intervalBound(problem: Problem, tasks: readonly Task[]): (units: number) => number {
  const spans = tasks
    .map((task) => ({ head: problem.depth(task), tail: problem.height(task) - task.interval, work: task.interval }))
    .sort((a, b) => b.tail - a.tail);
  const heads = [...new Set(spans.map(({ head }) => head))].sort((a, b) => a - b);
  const tried = heads.filter((_, index) => index % Math.ceil(heads.length / startsTried) === 0);
  const shortest = -maximum(spans, ({ work }) => -work, -Infinity);
  return (units) =>
    maximum(tried, (start) => {
      let [count, total, bound] = [0, 0, 0];
      for (const { head, tail, work } of spans) {
        if (head < start) continue;
        count++;
        total += work;
        bound = Math.max(bound, start + Math.max(Math.ceil(total / units), Math.ceil(count / units) * shortest) + tail);
      }
      return bound;
    });
}
