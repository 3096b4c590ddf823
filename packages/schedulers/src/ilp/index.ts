import { z } from "zod";
import { leastUnits } from "../graph/bounds.js";
import { defineGraphScheduler } from "../driver/define.js";
import { costOf, costTolerance, latencyOf, unitsOf } from "../graph/problem.js";
import { variablesNeeded } from "./model.js";
import { leastCost, leastLatency, mostVariables } from "./search.js";

/**
 * Integer linear programming (Gajski et al. 1992, §7.2.1), on HiGHS. It minimises the units' cost under a deadline, and
 * otherwise the latency under the limits. It starts from a heuristic's schedule, and either beats it or proves it best.
 * Out of time, it returns the best that it has, with its bound. Fails if no schedule meets the maximum distances.
 */
export const ilp = defineGraphScheduler({
  name: "ilp",
  summary: "Finds the best schedule, and proves it, by integer linear programming.",
  minimisesCost: true,
  honoursMaxima: true,
  options: z.object({ timeLimit: z.number().positive().default(10).describe("Seconds for each graph or block.") }),
  async schedule(problem, { timeLimit }, context) {
    const { deadline, name } = problem;
    const solution = await (deadline === undefined
      ? leastLatency(problem, timeLimit)
      : leastCost(problem, deadline, timeLimit));
    const gap =
      deadline === undefined
        ? latencyOf(solution) - (solution.proved?.latency ?? 0)
        : costOf(unitsOf(solution)) - Math.max(solution.proved?.cost ?? 0, costOf(leastUnits(problem, deadline)));
    if (gap <= costTolerance) return solution;
    const isTooLarge = variablesNeeded(problem, deadline ?? latencyOf(solution) - 1) > mostVariables;
    context.note(
      isTooLarge
        ? `${name} needs over ${mostVariables} variables, so it keeps the heuristic's schedule that the search starts from`
        : `${name} reached the time limit of ${timeLimit} s, so it has the best schedule known, which may be the heuristic's`,
    );
    return solution;
  },
});
