import { dirname } from "node:path";
import {
  demand,
  formatVersion,
  JsonInput,
  loadTarget,
  road,
  suggest,
  targetFileSchema,
  type Location,
  type Target,
} from "@wavestep/ir";
import { z } from "zod";
import type { Pass, Runner } from "./pass.js";
import type { Registry } from "./registry.js";

/** A list of passes with their options, and the target that they work for. */
export interface Pipeline {
  readonly target: Target;
  readonly steps: readonly Step[];
}

export type Step = PassStep | Repeat;

export interface PassStep {
  readonly pass: Pass;
  readonly options: JsonInput;
  readonly run: Runner;
  readonly delegates: ReadonlyMap<string, PassStep>;
  readonly location?: Location;
}

/** Runs its steps in rounds until a round changes nothing. */
export interface Repeat {
  readonly repeat: readonly Step[];
  readonly limit: number;
  readonly location?: Location;
}

const repeatSchema = z.strictObject({
  repeat: z.array(z.unknown()).describe("Steps to run in rounds, until a round changes nothing."),
  limit: z.int().positive().default(100).describe("It is an error to need more rounds than this."),
});

const pipelineSchema = z.strictObject({
  $schema: z.string().optional().describe("The JSON Schema for an editor to use. Wavestep ignores it."),
  version: formatVersion(1),
  description: z.string().optional().describe("What the pipeline is for."),
  plugins: z
    .array(z.string())
    .default([])
    .describe(
      "Files, relative to this one, or packages that export passes. They are code, and run when this file is read.",
    ),
  target: z.unknown().optional(),
  passes: z.array(z.unknown()),
});

/** Reads a pipeline, after loading its plug-ins into the registry. */
export async function readPipeline(input: JsonInput, registry: Registry, defaultTarget?: string): Promise<Pipeline> {
  const { plugins, target } = input.as(pipelineSchema, "the pipeline");
  const folder = dirname(input.location?.file ?? ".");
  for (const [index, plugin] of plugins.entries()) {
    await registry.loadPlugin(plugin, folder, input.at("plugins").at(index).location);
  }
  return {
    target: loadTarget(target === undefined ? defaultTarget : input.at("target")),
    steps: input
      .at("passes")
      .items()
      .map((step) => readStep(step, registry)),
  };
}

export function readStep(input: JsonInput, registry: Registry): Step {
  const { value, location } = input;
  if (input.at("repeat").value !== undefined) {
    const { limit } = input.as(repeatSchema, "a repeat");
    return {
      repeat: input
        .at("repeat")
        .items()
        .map((step) => readStep(step, registry)),
      limit,
      location,
    };
  }
  const { pass: name, ...options }: Record<string, unknown> =
    typeof value === "string" ? { pass: value } : Object(value);
  demand(typeof name === "string", 'a step is the name of a pass, or an object with "pass" or "repeat"', location);
  const pass = registry.get(name, location);
  const given = input.with(options);
  return { pass, options: given, run: pass.configure(given), delegates: delegatesOf(pass, given, registry), location };
}

function delegatesOf(pass: Pass, options: JsonInput, registry: Registry): Map<string, PassStep> {
  const read = ([option, role]: [string, string]): [string, PassStep][] => {
    const given = options.at(option);
    const named = given.value === undefined ? given.with(pass.options.shape[option].parse(undefined)) : given;
    if (named.value === undefined) return [];
    const step = readStep(named, registry);
    const names = registry.passes.filter((it) => it.role === role).map(({ name }) => name);
    const reason = `the option "${option}" of "${pass.name}" needs a ${role}; choose from ${names.join(", ")}`;
    demand("pass" in step && step.pass.role === role, reason, given.location);
    return [[option, step]];
  };
  return new Map(Object.entries(pass.delegates).flatMap(read));
}

/**
 * The pipeline with its scheduler, its binder or its back end changed. `change` is a step as a file has it. If it names
 * the pass that is there, or none, the options that it leaves out stay. So do those in `common`, if the new pass has them.
 */
export function swapPass(
  pipeline: Pipeline,
  role: "scheduler" | "binder" | "back end",
  change: { readonly pass?: string; readonly [option: string]: unknown },
  registry: Registry,
  common: readonly string[] = [],
): Pipeline {
  const plays = (pass: Pass): boolean => pass.role === role;
  const old = pipeline.steps.filter((step) => "pass" in step).find(({ pass }) => plays(pass));
  demand(old !== undefined, `the pipeline has no ${role} to change`);
  const { pass: name = old.pass.name } = change;
  const names = registry.passes.filter(plays).map((pass) => pass.name);
  demand(names.includes(name), `there is no ${role} "${name}"; ${suggest(name, names)}`);
  const isKept = ([option]: [string, unknown]): boolean =>
    name === old.pass.name || (common.includes(option) && option in registry.get(name).options.shape);
  const options = {
    ...Object.fromEntries(Object.entries(Object(old.options.value)).filter(isKept)),
    ...change,
    pass: name,
  };
  const step = name === old.pass.name ? old.options.with(options) : new JsonInput(options);
  return { ...pipeline, steps: pipeline.steps.map((other) => (other === old ? readStep(step, registry) : other)) };
}

/** The steps that run a pass, those in repeats too. */
export function passStepsOf(steps: readonly Step[]): PassStep[] {
  return steps.flatMap((step) => ("pass" in step ? step : passStepsOf(step.repeat)));
}

/** The pipeline with a pass that keeps its form added after the last step on that form, unless it runs that pass. */
export function addPass(pipeline: Pipeline, name: string, registry: Registry): Pipeline {
  const [pass, { steps }] = [registry.get(name), pipeline];
  demand(pass.takes === pass.leaves, `"${name}" is a ${pass.role}, so it can be swapped into a pipeline but not added`);
  const passesIn = (step: Step): Pass[] => passStepsOf([step]).map((it) => it.pass);
  if (steps.flatMap(passesIn).includes(pass)) return pipeline;
  const isLater = ({ leaves }: Pass): boolean => road.indexOf(leaves) > road.indexOf(pass.takes);
  const index = steps.findIndex((step) => passesIn(step).some(isLater));
  return {
    ...pipeline,
    steps: steps.toSpliced(index < 0 ? steps.length : index, 0, readStep(new JsonInput(name), registry)),
  };
}

/** The pipeline with some options changed in every step that runs a pass. */
export function setOptions(pipeline: Pipeline, name: string, change: object, registry: Registry): Pipeline {
  let isFound = false;
  const adjust = (step: Step): Step => {
    if ("repeat" in step) return { ...step, repeat: step.repeat.map(adjust) };
    if (step.pass.name !== name) return step;
    isFound = true;
    return readStep(step.options.with({ ...Object(step.options.value), ...change, pass: name }), registry);
  };
  const steps = pipeline.steps.map(adjust);
  demand(isFound, `the pipeline does not run the pass "${registry.get(name).name}", so it cannot set its options`);
  return { ...pipeline, steps };
}

/** The JSON Schema of a pipeline file that uses these passes, for editors. */
export function pipelineJsonSchema(passes: readonly Pass[]): object {
  const step: z.ZodType = z
    .union([
      ...passes.map(({ name, summary }) => z.literal(name).describe(summary)),
      ...passes.map(({ name, summary, options }) =>
        z.strictObject({ pass: z.literal(name), ...options.shape }).describe(summary),
      ),
      repeatSchema.extend({
        repeat: z.array(z.lazy(() => step)).describe(repeatSchema.shape.repeat.description ?? ""),
      }),
    ])
    .meta({ id: "step" });
  const schema = pipelineSchema.extend({
    target: z
      .union([z.string(), targetFileSchema])
      .optional()
      .describe("A built-in target, a file relative to this one, or changes to either."),
    passes: z.array(step).describe("The steps, in order."),
  });
  try {
    return z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  } finally {
    z.globalRegistry.remove(step);
  }
}
