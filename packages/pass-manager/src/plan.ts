import { demand, JsonInput, road, WavestepError, type Form } from "@wavestep/ir";
import type { Pass } from "./pass.js";
import { readStep, type PassStep, type Step } from "./pipeline.js";
import type { Registry } from "./registry.js";

export interface Plan {
  /** With the prerequisites that the pipeline left out. */
  readonly steps: readonly Step[];
  /** The form that the design ends in. */
  readonly leaves: Form;
}

/** Checks that each step gets the form that it takes, before any of them runs. */
export function planSteps(steps: readonly Step[], start: Form, registry: Registry): Plan {
  const planned = new Set<Pass>();
  let form = start;
  let previous: Pass | undefined;

  const planPass = (step: PassStep): PassStep[] => {
    const { pass, location } = step;
    planned.add(pass);
    const prerequisites = pass.prerequisites.flatMap((name) => {
      const needed = registry.get(name, location);
      const inserted =
        planned.has(needed) || needed.takes !== form ? undefined : readStep(new JsonInput(name), registry);
      return inserted && "pass" in inserted ? planPass({ ...inserted, location }) : [];
    });
    if (pass.takes !== form) throw new WavestepError(misplaced(pass, form, previous, registry), location);
    if (pass.leaves !== form) previous = pass;
    form = pass.leaves;
    return [...prerequisites, step];
  };

  const plan = (step: Step): Step[] => {
    if ("pass" in step) return planPass(step);
    const before = form;
    const repeat = step.repeat.flatMap(plan);
    demand(form === before, `"${previous?.name}" changes the design's form, so it cannot be repeated`, step.location);
    return [{ ...step, repeat }];
  };
  return { steps: steps.flatMap(plan), leaves: form };
}

function misplaced(pass: Pass, form: Form, previous: Pass | undefined, registry: Registry): string {
  const fault = `the pass "${pass.name}" takes the form "${pass.takes}", but the design is in the form "${form}" there`;
  if (road.indexOf(pass.takes) < road.indexOf(form)) {
    return previous ? `${fault}; it must come before "${previous.name}"` : fault;
  }
  const missing = road.slice(road.indexOf(form) + 1, road.indexOf(pass.takes) + 1).map((next) => {
    const bridges = registry.passes.filter(({ takes, leaves }) => takes !== next && leaves === next);
    return `one of ${bridges.map(({ name }) => `"${name}"`).join(", ")}`;
  });
  return `${fault}; it must come after ${missing.join(", and then ")}`;
}
