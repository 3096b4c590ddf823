import { z } from "zod";
import { defineGraphScheduler } from "./driver/define.js";
import type { Problem, Solution, Task } from "./graph/problem.js";
import { ReadyList } from "./graph/ready-list.js";
import { ReservationTable } from "./graph/reservation-table.js";

/**
 * List scheduling (Gajski et al. 1992, §7.2.2). Fills each step with the most urgent ready operations.
 * Minimises latency under unit limits; heuristic. Fails if an operation has no unit.
 */
export const list = defineGraphScheduler({
  name: "list",
  summary: "Fills each step with the most urgent ready operations.",
  options: z.object({
    priority: z.enum(["path", "mobility", "successors"]).default("path").describe("What makes an operation urgent."),
  }),
  schedule: (problem, { priority }): Solution => listSchedule(problem, (task) => priorities[priority](problem, task)),
});

export function listSchedule(problem: Problem, urgency = (task: Task): number => problem.height(task)): Solution {
  const table = new ReservationTable(problem);
  const ready = new ReadyList(table, urgency);
  for (let step = 0; !table.complete; step++) {
    for (const task of ready.at(step)) table.tryPlace(task, step);
  }
  return table.solution();
}

const priorities: Record<"path" | "mobility" | "successors", (problem: Problem, task: Task) => number> = {
  /** The longest path from it to the end. */
  path: (problem, task) => problem.height(task),
  /** Mobility is the critical path less the longest path through the task, so the longer that is, the more urgent. */
  mobility: (problem, task) => problem.depth(task) + problem.height(task),
  /** The operations that wait for its result. */
  successors: (problem, task) => problem.consumers(task).length,
};
