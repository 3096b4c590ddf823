import { getOrInsert, type Resource } from "@wavestep/ir";
import { startOf, type Task } from "../graph/problem.js";
import type { Result } from "../driver/result.js";
import { resourceNames } from "./to-graph.js";

/** One unit's work through the steps. */
export interface Lane {
  readonly unit: string;
  /** By step. A task stands in each step for which it occupies the unit. */
  readonly tasks: (Task | undefined)[];
}

/**
 * Puts the tasks of each resource on its units by the left-edge rule, which needs no more units than the result has.
 */
export function lanesOf(result: Result): Lane[] {
  const names = resourceNames(result.problem);
  const byResource = new Map<Resource, Lane[]>(result.problem.resources.map((resource) => [resource, []]));
  for (const task of result.problem.tasks.toSorted((a, b) => startOf(result, a) - startOf(result, b))) {
    if (!task.resource) continue;
    const [lanes, start] = [getOrInsert(byResource, task.resource, () => []), startOf(result, task)];
    const lane = lanes.find(({ tasks }) => tasks.length <= start) ?? {
      unit: `${names.get(task.resource)} ${lanes.length}`,
      tasks: [],
    };
    if (lane.tasks.length === 0) lanes.push(lane);
    for (let step = start; step < start + task.interval; step++) lane.tasks[step] = task;
  }
  return [...byResource.values()].flat();
}
