import { demand, getOrInsert, present } from "@wavestep/ir";
import { z } from "zod";
import { defineGraphScheduler } from "../driver/define.js";
import type { DifferenceSystem } from "../graph/difference-system.js";
import { latencyOf, type Problem, type Solution, type Task } from "../graph/problem.js";
import { LinearProgram, type Quantity } from "../ilp/linear-program.js";
import { orderForUnits } from "./ordering.js";

/**
 * Scheduling by a system of difference constraints, after Cong and Zhang 2006. Dependences, chaining and distances are
 * exact, so with no limits it is optimal; limits become an order on each resource's tasks, which is heuristic. Fails if
 * it finds no order that keeps the maximum distances.
 */
export const sdc = defineGraphScheduler({
  name: "sdc",
  summary: "Solves a system of difference constraints, with maximum distances too.",
  honoursMaxima: true,
  options: z.object({
    objective: z
      .enum(["latency", "lifetimes"])
      .default("latency")
      .describe("Start all as early as can be, or hold the fewest bits."),
  }),
  schedule(problem, { objective }) {
    const system = orderForUnits(problem);
    const failure =
      "sdc finds no schedule that meets both the maximum distances and the limits; ilp can prove whether there is one";
    demand(system !== undefined, failure, problem.maxima[0]?.location);
    return objective === "latency" ? system.solution() : shortestLifetimes(problem, system);
  },
});

/**
 * The least sum of each result's bits times its steps to its last use, within the deadline or else the least latency.
 */
async function shortestLifetimes(problem: Problem, system: DifferenceSystem): Promise<Solution> {
  const horizon = Math.max(problem.deadline ?? 0, latencyOf(system.solution()));
  const flows = problem.dependences.filter(({ kind }) => kind === "data");
  const producers = new Set(flows.map(({ from }) => from));
  const program = new LinearProgram();
  const starts = new Map(
    problem.tasks.map((task) => [
      task,
      program.variable(0, horizon - task.duration, producers.has(task) ? -task.width : 0),
    ]),
  );
  const start = (task: Task): Quantity => present(starts.get(task));
  for (const { from, to, lag } of system.constraints)
    program.atMost(
      [
        [1, start(from)],
        [-1, start(to)],
      ],
      -lag,
    );
  const lastUses = new Map<Task, Quantity>();
  for (const { from, to } of flows) {
    program.atMost(
      [
        [1, start(to)],
        [-1, getOrInsert(lastUses, from, () => program.variable(0, horizon, from.width))],
      ],
      0,
    );
  }
  // Difference constraints are totally unimodular, so the relaxation is already integral and nothing is branched on.
  const read = present((await program.solve(Infinity)).read, "a solution of a feasible system");
  return { start: new Map(problem.tasks.map((task) => [task, read(start(task))])) };
}
