import { maximum } from "@wavestep/ir";
import { defineGraphScheduler } from "./driver/define.js";
import { Problem, startOf } from "./graph/problem.js";
import { ReservationTable } from "./graph/reservation-table.js";

/**
 * As late as possible (Gajski et al. 1992, §7.2): as soon as possible with time running backwards, from the deadline if
 * there is one. With no limits it has the least latency; with limits it is as naive as `asap`.
 */
export const alap = defineGraphScheduler({
  name: "alap",
  summary: "Starts each operation as late as possible.",
  schedule(problem) {
    // Backwards, a task starts where it releases its unit.
    const reversed = problem.dependences.map(({ from, to, lag, kind }) => ({
      from: to,
      to: from,
      lag: lag + to.interval - from.interval,
      kind,
    }));
    const tasks = problem.tasks.toReversed();
    const table = new ReservationTable(new Problem(tasks, reversed));
    for (const task of tasks.toSorted((a, b) => problem.height(a) - problem.height(b))) {
      table.placeFirst(task, task.duration - task.interval);
    }
    const backwards = table.solution();
    const end = maximum(tasks, (task) => startOf(backwards, task) + task.interval, problem.deadline);
    return { start: new Map(problem.tasks.map((task) => [task, end - startOf(backwards, task) - task.interval])) };
  },
});
