import { present } from "@wavestep/ir";
import { z } from "zod";
import { defineGraphScheduler } from "./graph/define.js";
import type { Problem, Task } from "./graph/problem.js";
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
  schedule(problem, { priority }) {
    const table = new ReservationTable(problem);
    const ready = new ReadyList(table, priorities[priority](problem));
    for (let step = 0; !table.complete; step++) {
      for (const task of ready.at(step)) table.tryPlace(task, step);
    }
    return table.solution();
  },
});

type Priority = (problem: Problem) => (task: Task) => number;

const priorities: Record<"path" | "mobility" | "successors", Priority> = {
  /** The longer the path from it to the end, the more urgent. */
  path(problem) {
    const heights = problem.heights();
    return (task) => present(heights.get(task));
  },
  /** Mobility is the critical path less the longest path through the task, so the longer that is, the more urgent. */
  mobility(problem) {
    const [depths, heights] = [problem.depths(), problem.heights()];
    return (task) => present(depths.get(task)) + present(heights.get(task));
  },
  /** The more operations wait for its result, the more urgent. */
  successors(problem) {
    const counts = new Map(problem.tasks.map((task) => [task, problem.consumers(task).length]));
    return (task) => present(counts.get(task));
  },
};
