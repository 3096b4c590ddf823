import { demand } from "@wavestep/ir";
import { defineTransform, stepOption } from "@wavestep/pass-manager";
import { isGraphScheduler } from "../driver/define.js";
import { loopSchedulerRole } from "./define.js";
import { windingOptions, windLoops } from "./wind.js";

/**
 * Loop winding, or folding (Gajski et al. 1992, §7.3.3). Each innermost loop becomes one block in a process of its own,
 * and a loop scheduler gives its operations their steps. Whichever scheduler comes next builds that process's machine
 * from those steps, and schedules the rest by itself.
 */
export const loopWinding = defineTransform({
  name: "loop-winding",
  summary: "Overlaps the iterations of innermost loops. It goes just before the scheduler.",
  options: windingOptions.extend({
    scheduler: stepOption.default("modulo").describe("The loop scheduler, by name or as a step with its options."),
  }),
  delegates: { scheduler: loopSchedulerRole },
  prerequisites: ["step-lowering"],
  run(module, settings, context) {
    const { pass, options } = context.delegate("scheduler");
    demand(isGraphScheduler(pass), `the pass "${pass.name}" was not made by defineLoopScheduler`);
    return windLoops(module, pass.solver(options, context), settings, context);
  },
});
