import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { views } from "@wavestep/analyses";
import { backends } from "@wavestep/backends";
import { binderOptions, binders } from "@wavestep/binders";
import { controllers } from "@wavestep/controllers";
import { demand, JsonInput, loadTarget, suggest, type Target } from "@wavestep/ir";
import {
  addPass,
  readPipeline,
  readStep,
  Registry,
  setOptions,
  swapPass,
  type Pass,
  type PassStep,
  type Pipeline,
  type View,
} from "@wavestep/pass-manager";
import { loopSchedulerRole, loopSchedulers, schedulers, schedulingTransforms } from "@wavestep/schedulers";
import { transforms } from "@wavestep/transforms";
import * as zod from "zod";
import { withUnitSettings, type UnitSettings } from "./unit-settings.js";

/** What the command line can say of a pipeline. Each setting overrides the pipeline's own. */
export interface Settings extends UnitSettings {
  /** A built-in name, a file, or what such a file would hold. */
  readonly pipeline?: string | object;
  /** Files or packages that export passes and views, or those themselves. */
  readonly plugins?: readonly (string | Pass | View)[];
  /** A loop scheduler, or `loop-winding` itself, takes the loops and leaves the rest to the scheduler that is there. */
  readonly scheduler?: string;
  /** Options for the scheduler, such as `{ deadline: 4 }`. */
  readonly schedulerOptions?: Readonly<Record<string, unknown>>;
  /** Options for any passes of the pipeline, by their names. */
  readonly passOptions?: Readonly<Record<string, object>>;
  /** The name of a binder. It takes over the pins and the fallback of the pipeline's own. */
  readonly binder?: string;
  /** A file of pins for the binder. */
  readonly pins?: string;
  /** Passes to add, each after the last step on its form. */
  readonly with?: readonly string[];
  /** The option of `state-encoding`. That pass is added if the pipeline lacks it. */
  readonly encoding?: string;
  /** The `style` of `architecture`, likewise. */
  readonly architecture?: string;
  /** The option of `controller`. */
  readonly reset?: string;
  /** The name of a back end. */
  readonly hdl?: string;
  /** A built-in name, a file, or changes to one of those. */
  readonly target?: string | object;
}

/** Settings that can be sent to another process, so that plug-ins are given by name. */
export interface PortableSettings extends Settings {
  readonly plugins?: readonly string[];
}

export interface Configuration {
  readonly pipeline: Pipeline;
  readonly registry: Registry;
}

const winding = "loop-winding";
const pipelineFolder = fileURLToPath(new URL("../pipelines", import.meta.url));

/** Loads the plug-ins, and checks every pass's name and options. */
export function configure(settings: Settings = {}): Promise<Configuration> {
  return configureWith(settings, "xc7", (target) => withUnitSettings(target, settings));
}

/** `adjust` applies the settings of the clock and the units. */
export async function configureWith(
  settings: Settings,
  defaultTarget: string,
  adjust: (target: Target) => Target,
): Promise<Configuration> {
  const { plugins = [], scheduler, schedulerOptions = {}, passOptions = {} } = settings;
  const registry = new Registry(
    [
      ...transforms,
      ...schedulingTransforms,
      ...schedulers,
      ...loopSchedulers,
      ...binders,
      ...controllers,
      ...backends,
      ...views,
    ],
    modulesForPlugins,
  );
  for (const plugin of plugins) {
    if (typeof plugin === "string") await registry.loadPlugin(plugin, ".");
    else registry.add(plugin);
  }
  let pipeline = await readPipeline(pipelineInput(settings.pipeline ?? "default"), registry, defaultTarget);
  const role = registry.passes.find(({ name }) => name === scheduler)?.role;
  if (role === loopSchedulerRole) {
    pipeline = withWinding(pipeline, { scheduler: { ...schedulerOptions, pass: scheduler } }, registry);
  } else if (scheduler === winding) {
    pipeline = withWinding(pipeline, schedulerOptions, registry);
  } else if (scheduler !== undefined || Object.keys(schedulerOptions).length > 0) {
    // A scheduler that is asked for by name does the work itself, or says that it cannot.
    const old = pipeline.steps[schedulerIndex(pipeline)];
    const isOwn = old && "pass" in old && old.pass.name === scheduler && old.delegates.has("fallback");
    const change = { ...(isOwn && { fallback: undefined }), ...schedulerOptions, pass: scheduler };
    pipeline = swapPass(pipeline, "scheduler", change, registry);
  }
  pipeline = withHardware(pipeline, settings, registry);
  for (const [name, options] of Object.entries(passOptions)) pipeline = setOptions(pipeline, name, options, registry);
  const target = adjust(settings.target === undefined ? pipeline.target : loadTarget(settings.target));
  return { pipeline: { ...pipeline, target }, registry };
}

async function modulesForPlugins(): Promise<Record<string, unknown>> {
  return { wavestep: await import("./index.js"), "wavestep/testing": await import("./testing.js"), zod };
}

/** Sets `PASS.NAME`, or the scheduler's `NAME`. */
export function withOption<Given extends Settings>(settings: Given, path: string, value: unknown): Given {
  const { schedulerOptions, passOptions } = settings;
  const [, pass, name = path] = /^(.+)\.(\w+)$/.exec(path) ?? [];
  return pass === undefined
    ? { ...settings, schedulerOptions: { ...schedulerOptions, [name]: value } }
    : { ...settings, passOptions: { ...passOptions, [pass]: { ...passOptions?.[pass], [name]: value } } };
}

/** Applies the settings for what follows the scheduler. */
function withHardware(pipeline: Pipeline, settings: Settings, registry: Registry): Pipeline {
  const { binder, pins, encoding, architecture: style, reset, hdl } = settings;
  if (binder !== undefined || pins !== undefined) {
    pipeline = swapPass(
      pipeline,
      "binder",
      { pass: binder, ...(pins !== undefined && { pins }) },
      registry,
      Object.keys(binderOptions.shape),
    );
  }
  const added = [...(settings.with ?? []), ...(encoding ? ["state-encoding"] : []), ...(style ? ["architecture"] : [])];
  for (const name of added) pipeline = addPass(pipeline, name, registry);
  if (encoding) pipeline = setOptions(pipeline, "state-encoding", { encoding }, registry);
  if (style) pipeline = setOptions(pipeline, "architecture", { style }, registry);
  if (reset) pipeline = setOptions(pipeline, "controller", { reset }, registry);
  return hdl === undefined ? pipeline : swapPass(pipeline, "back end", { pass: hdl }, registry);
}

/** Makes the pipeline wind its loops, with or without pragmas, just before its scheduler. */
function withWinding(pipeline: Pipeline, change: object, registry: Registry): Pipeline {
  const old = windingStep(pipeline);
  const { loops, ...kept }: Record<string, unknown> = Object(old?.options.value);
  const options = { ...kept, ...(loops === "all" && { loops }), ...change };
  const step = readStep(new JsonInput({ ...options, pass: winding }), registry);
  const { steps } = pipeline;
  const index = old ? steps.indexOf(old) : schedulerIndex(pipeline);
  return { ...pipeline, steps: steps.toSpliced(index < 0 ? steps.length : index, old ? 1 : 0, step) };
}

export function windingStep({ steps }: Pipeline): PassStep | undefined {
  return steps.filter((step) => "pass" in step).find(({ pass }) => pass.name === winding);
}

export function schedulerIndex({ steps }: Pipeline): number {
  return steps.findIndex((step) => "pass" in step && step.pass.role === "scheduler");
}

function pipelineInput(pipeline: string | object): JsonInput {
  if (typeof pipeline !== "string") return new JsonInput(pipeline);
  const names = readdirSync(pipelineFolder).map((file) => file.replace(/\.json$/, ""));
  if (names.includes(pipeline)) return new JsonInput(JsonInput.read(join(pipelineFolder, `${pipeline}.json`)).value);
  demand(existsSync(pipeline), `"${pipeline}" is neither a file nor a built-in pipeline; ${suggest(pipeline, names)}`);
  return JsonInput.read(pipeline);
}
