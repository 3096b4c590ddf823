import { getOrInsert, type Resource } from "@wavestep/ir";
import { startOf, type Task } from "../graph/problem.js";
import type { Result } from "../driver/result.js";
import { resourceNames } from "./to-graph.js";

/** One unit's work through the steps. */
export interface Lane {
  readonly unit: string;
  /** By step, or in a loop by step modulo the interval. A task stands in each step for which it occupies the unit. */
  readonly tasks: (Task | undefined)[];
}

/**
 * Puts the tasks of each resource on its units by the left-edge rule, which needs no more units than the result has.
 */
export function lanesOf(result: Result): Lane[] {
  const names = resourceNames(result.problem);
  const byResource = new Map<Resource, Lane[]>(result.problem.resources.map((resource) => [resource, []]));
  const rowOf = (task: Task, age = 0): number => (startOf(result, task) + age) % (result.interval ?? Infinity);
  for (const task of result.problem.tasks.toSorted((a, b) => rowOf(a) - rowOf(b))) {
    if (!task.resource) continue;
    const lanes = getOrInsert(byResource, task.resource, () => []);
    let lane: Lane | undefined;
    for (let age = 0; age < task.interval; age++) {
      const row = rowOf(task, age);
      if (!lane || lane.tasks[row]) lane = lanes.find(({ tasks }) => !tasks[row]);
      if (!lane) lanes.push((lane = { unit: `${names.get(task.resource)} ${lanes.length}`, tasks: [] }));
      lane.tasks[row] = task;
    }
  }
  return [...byResource.values()].flat();
}
