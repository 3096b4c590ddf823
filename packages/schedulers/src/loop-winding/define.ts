import { definePass, type Awaitable, type Declaration, type NoOptions, type PassContext } from "@wavestep/pass-manager";
import type { z } from "zod";
import type { GraphScheduler } from "../driver/define.js";
import type { Solver } from "../driver/result.js";
import type { LoopSolution, Problem } from "../graph/problem.js";
import { windingOptions, windLoops } from "./wind.js";

export const loopSchedulerRole = "loop scheduler";

export interface LoopSchedulerDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  schedule(problem: Problem, options: z.output<Options>, context: PassContext): Awaitable<LoopSolution>;
}

/**
 * Declares a scheduler that gives each task of a loop a step, and the loop an interval. `loop-winding` can name it. As a
 * step of its own, it is `loop-winding` with that pass's other options at their defaults.
 */
export function defineLoopScheduler<Options extends z.ZodObject = NoOptions>(
  definition: LoopSchedulerDefinition<Options>,
): GraphScheduler;
export function defineLoopScheduler(definition: LoopSchedulerDefinition<z.ZodObject>): GraphScheduler {
  const { name, prerequisites = [] } = definition;
  const solverFor = (options: Record<string, unknown>, context: PassContext): Solver => ({
    name,
    deadline: undefined,
    minimisesCost: false,
    honoursMaxima: false,
    isCyclic: true,
    solve: (problem) => definition.schedule(problem, options, context),
  });
  const pass = definePass({
    ...definition,
    role: loopSchedulerRole,
    takes: "behaviour",
    leaves: "behaviour",
    prerequisites: [...prerequisites, "step-lowering"],
    async run(module, options, context) {
      const changed = await windLoops(module, solverFor(options, context), windingOptions.parse({}), context);
      return changed ? module : "unchanged";
    },
  });
  return { ...pass, solver: (options, context) => solverFor(options.as(pass.options, `the pass "${name}"`), context) };
}
