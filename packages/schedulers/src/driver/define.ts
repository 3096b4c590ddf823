import { limits, type JsonInput } from "@wavestep/ir";
import {
  definePass,
  type Awaitable,
  type Declaration,
  type NoOptions,
  type Pass,
  type PassContext,
} from "@wavestep/pass-manager";
import { z } from "zod";
import { scheduleBlocks } from "./machine.js";
import type { Problem, Solution } from "../graph/problem.js";
import type { Result, Solver } from "./result.js";

export interface GraphSchedulerDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  /** Whether, given a deadline, it seeks the cheapest units. Otherwise it always seeks the fewest steps. */
  readonly minimisesCost?: boolean;
  /** Whether it meets `problem.maxima`. Otherwise a problem with one is refused for it. */
  readonly honoursMaxima?: boolean;
  /** If it cannot meet the deadline, it returns the best that it has. */
  schedule(problem: Problem, options: z.output<Options>, context: PassContext): Awaitable<Solution>;
}

/** A pass that can also schedule a bare graph. */
export interface GraphScheduler extends Pass {
  solver(options: JsonInput, context: PassContext): Solver;
}

const deadline = z
  .int()
  .positive()
  .max(limits.states)
  .optional()
  .describe("The most steps for a graph, or for each block.");

/**
 * Declares a scheduler that gives each task of a graph a step. For a design it is asked for each block, and the rest is
 * built for it. It gets the option `deadline`, which it finds in its problem.
 */
export function defineGraphScheduler<Options extends z.ZodObject = NoOptions>(
  definition: GraphSchedulerDefinition<Options>,
): GraphScheduler;
export function defineGraphScheduler(definition: GraphSchedulerDefinition<z.ZodObject>): GraphScheduler {
  const {
    name,
    minimisesCost = false,
    honoursMaxima = false,
    prerequisites = [],
    options: own = z.object({}),
  } = definition;
  const solverFor = (options: Record<string, unknown>, context: PassContext): Solver => ({
    name,
    minimisesCost,
    honoursMaxima,
    isCyclic: false,
    deadline: deadline.parse(options.deadline),
    solve: (problem) => definition.schedule(problem, options, context),
  });
  const pass = definePass({
    ...definition,
    takes: "behaviour",
    leaves: "schedule",
    options: own instanceof z.ZodObject ? own.safeExtend({ deadline }) : own,
    prerequisites: [...prerequisites, "step-lowering"],
    async run(module, options, context) {
      const { schedule, results } = await scheduleBlocks(module, context, solverFor(options, context));
      report(
        results.filter(({ interval }) => interval === undefined),
        context,
      );
      return schedule;
    },
  });
  return { ...pass, solver: (options, context) => solverFor(options.as(pass.options, `the pass "${name}"`), context) };
}

export function isGraphScheduler(pass: Pass): pass is GraphScheduler {
  return "solver" in pass;
}

function report(results: readonly Result[], context: PassContext): void {
  const blocks = results.map(({ problem: { name }, latency, lowerBound, cost, costBound, objective, optimal }) => {
    return { name, latency, lowerBound, cost, costBound, objective, optimal };
  });
  const total = (field: "latency" | "lowerBound"): number => blocks.reduce((sum, block) => sum + block[field], 0);
  context.figure("blocks", blocks);
  if (blocks.length > 0)
    context.note(`its blocks take ${total("latency")} steps in all; the lower bound is ${total("lowerBound")}`);
}
