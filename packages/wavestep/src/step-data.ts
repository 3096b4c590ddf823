import type { Step } from "@wavestep/pass-manager";

/** A step as a pipeline file has it. A repeat gets the default limit. */
export function stepData(step: Step): unknown {
  if ("repeat" in step) return { repeat: step.repeat.map(stepData) };
  const options: object = Object(step.options.value);
  return Object.keys(options).length > 0 ? { pass: step.pass.name, ...options } : step.pass.name;
}
