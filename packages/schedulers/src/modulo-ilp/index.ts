import { z } from "zod";
import type { LoopSolution, Problem } from "../graph/problem.js";
import { leastInterval } from "../graph/repetition.js";
import { mostVariables } from "../ilp/search.js";
import { defineLoopScheduler } from "../loop-winding/define.js";
import { moduloSchedule } from "../modulo/index.js";
import { ModuloModel } from "./model.js";

/**
 * Exact modulo scheduling, on HiGHS. It starts from the schedule of `modulo`, and for each shorter interval either finds
 * a schedule or proves that there is none. Minimises the interval, and not the latency. Out of time, it returns the best
 * that it has, with its bound.
 */
export const moduloIlp = defineLoopScheduler({
  name: "modulo-ilp",
  summary: "Finds a loop's least interval, and proves it, by integer linear programming.",
  options: z.object({ timeLimit: z.number().positive().default(10).describe("Seconds for each loop.") }),
  async schedule(problem, { timeLimit }, context) {
    const solution = await search(problem, performance.now() + 1000 * timeLimit);
    if (solution.interval !== solution.proved?.interval) {
      const limit = `its limits of ${timeLimit} s and ${mostVariables} variables`;
      context.note(`${problem.name} is past ${limit}, so it has the best schedule known, which may be that of modulo`);
    }
    return solution;
  },
});

async function search(problem: Problem, end: number): Promise<LoopSolution> {
  const known = moduloSchedule(problem);
  let bound = leastInterval(problem);
  for (let interval = bound; interval < known.interval && performance.now() < end; interval++) {
    const model = new ModuloModel(problem, interval);
    if (model.variables > mostVariables) break;
    // An interval that is hard to decide leaves half of the time to the later ones.
    const seconds = Math.max(1, end - performance.now()) / (interval + 1 < known.interval ? 2000 : 1000);
    const outcome = await model.solve(seconds);
    if (outcome.read) return { ...model.solution(outcome.read), proved: { interval: bound } };
    if (outcome.bound === Infinity && bound === interval) bound++;
  }
  return { ...known, proved: { interval: bound } };
}
