import { groupBy, present } from "@wavestep/ir";
import { startOf, type LoopSolution, type Problem, type Task } from "../graph/problem.js";

/** A search that takes more steps than this for each task is given up. */
const patience = 50;

/**
 * Gives each task of a limited resource one unit for all its iterations, if it can. A schedule within the limits may
 * still have none: three tasks that each take two steps of three need two units at a time, and three in all.
 */
export function assignUnits(problem: Problem, solution: LoopSolution): Map<Task, number> | undefined {
  const units = new Map<Task, number>();
  // The order in which a state runs them: the oldest iteration first.
  const inOrder = problem.tasks.toSorted((a, b) => startOf(solution, b) - startOf(solution, a));
  for (const [{ limit }, tasks] of groupBy(inOrder, ({ resource }) => resource)) {
    if (limit < Infinity && !colour(tasks, limit, solution, units)) return undefined;
  }
  return units;
}

function colour(tasks: readonly Task[], limit: number, solution: LoopSolution, units: Map<Task, number>): boolean {
  const { interval } = solution;
  const ranks = new Map(tasks.map((task, rank) => [task, rank]));
  const gap = (from: Task, to: Task): number =>
    (((startOf(solution, to) - startOf(solution, from)) % interval) + interval) % interval;
  /** Within a step, chains must lead to higher units. */
  const mayFeed = (a: Task, b: Task): boolean =>
    a.latency === 0 && !a.resource?.memory && gap(a, b) === 0 && present(ranks.get(a)) < present(ranks.get(b));
  const suits = (task: Task, unit: number, other: Task): boolean => {
    const theirs = present(units.get(other));
    if (unit === theirs) return gap(task, other) >= task.interval && gap(other, task) >= other.interval;
    return !(unit < theirs ? mayFeed(other, task) : mayFeed(task, other));
  };

  const order = tasks.toSorted((a, b) => b.interval - a.interval);
  const upwards = Array.from({ length: Math.min(limit, tasks.length) }, (_, unit) => unit);
  let steps = patience * tasks.length;
  const place = (index: number): boolean => {
    const task = order[index];
    if (!task || --steps < 0) return !task;
    // Long tasks keep to the top, which leaves the units below for the chains that lead into them.
    return (task.interval > 1 ? upwards.toReversed() : upwards).some((unit) => {
      units.set(task, unit);
      return order.slice(0, index).every((other) => suits(task, unit, other)) && place(index + 1);
    });
  };
  return place(0);
}
