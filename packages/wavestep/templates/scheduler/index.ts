import { defineGraphScheduler, ReadyList, ReservationTable, z, type Problem, type Task } from "wavestep";

/**
 * List scheduling (Gajski et al. 1992, §7.2.2), with an urgency of its own. Minimises latency under unit limits;
 * heuristic. It is called for a graph, or for each block of a design, and whatever it returns is checked.
 */
export default defineGraphScheduler({
  name: "NAME",
  summary: "Fills each step with the ready operations that most work waits for.",

  // Set these with `--option fanout=2`, or in pipeline.json.
  options: z.object({
    fanout: z.number().nonnegative().default(0.5).describe("How many steps of path each waiting operation is worth."),
  }),

  schedule(problem, { fanout }) {
    // The table takes only placements that meet the dependences, the clock and the limits on units.
    const table = new ReservationTable(problem);
    // The list offers the tasks whose operands are ready, the most urgent first.
    const ready = new ReadyList(table, (task) => urgency(problem, task, fanout));
    for (let step = 0; !table.complete; step++) {
      for (const task of ready.at(step)) table.tryPlace(task, step);
    }
    return table.solution();
  },
});

/** Start here: any number gives a legal schedule, and a better one gives a shorter schedule. */
function urgency(problem: Problem, task: Task, fanout: number): number {
  const longestPathToEnd = problem.height(task);
  const waiting = problem.consumers(task).length;
  return longestPathToEnd + fanout * waiting;
}
