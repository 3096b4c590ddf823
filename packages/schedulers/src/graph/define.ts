import { UnitLibrary, type Machine } from "@wavestep/ir";
import {
  definePass,
  type Awaitable,
  type Declaration,
  type NoOptions,
  type Pass,
  type PassContext,
} from "@wavestep/pass-manager";
import type { z } from "zod";
import { machineOfBlocks } from "./machine.js";
import type { Problem, Solution } from "./problem.js";

export interface GraphSchedulerDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  schedule(problem: Problem, options: z.output<Options>, context: PassContext): Awaitable<Solution>;
}

/** Declares a scheduler that gives each task of a graph a step. It is asked for each block, and the rest is built for it. */
export function defineGraphScheduler<Options extends z.ZodObject = NoOptions>(
  definition: GraphSchedulerDefinition<Options>,
): Pass {
  return definePass({
    ...definition,
    takes: "behaviour",
    leaves: "schedule",
    prerequisites: [...(definition.prerequisites ?? []), "memory-assignment"],
    async run(module, options, context) {
      const library = new UnitLibrary(context.target, module);
      const machines: Machine[] = [];
      for (const process of module.processes) {
        machines.push(
          await machineOfBlocks(process, library, (problem) => definition.schedule(problem, options, context)),
        );
      }
      return { form: "schedule", module, machines };
    },
  });
}
