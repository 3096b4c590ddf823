import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { views } from "@wavestep/analyses";
import { backends } from "@wavestep/backends";
import { binders } from "@wavestep/binders";
import { controllers } from "@wavestep/controllers";
import { demand, JsonInput, loadTarget, suggest, type Target } from "@wavestep/ir";
import { readPipeline, Registry, swapPass, type Pass, type Pipeline, type View } from "@wavestep/pass-manager";
import { schedulers, schedulingTransforms } from "@wavestep/schedulers";
import { transforms } from "@wavestep/transforms";
import * as zod from "zod";
import * as api from "./index.js";
import { withUnitSettings, type UnitSettings } from "./unit-settings.js";

/** What the command line can say of a pipeline. Each setting overrides the pipeline's own. */
export interface Settings extends UnitSettings {
  /** A built-in name, a file, or what such a file would hold. */
  readonly pipeline?: string | object;
  /** Files or packages that export passes and views, or those themselves. */
  readonly plugins?: readonly (string | Pass | View)[];
  readonly scheduler?: string;
  /** Options for the scheduler, such as `{ deadline: 4 }`. */
  readonly schedulerOptions?: Readonly<Record<string, unknown>>;
  /** The name of a back end. */
  readonly hdl?: string;
  /** A built-in name, a file, or changes to one of those. */
  readonly target?: string | object;
}

export interface Configuration {
  readonly pipeline: Pipeline;
  readonly registry: Registry;
}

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
  const { plugins = [], scheduler, schedulerOptions = {}, hdl } = settings;
  const registry = new Registry(
    [...transforms, ...schedulingTransforms, ...schedulers, ...binders, ...controllers, ...backends, ...views],
    {
      wavestep: api,
      zod,
    },
  );
  for (const plugin of plugins) {
    if (typeof plugin === "string") await registry.loadPlugin(plugin, ".");
    else registry.add(plugin);
  }
  let pipeline = await readPipeline(pipelineInput(settings.pipeline ?? "default"), registry, defaultTarget);
  if (scheduler !== undefined || Object.keys(schedulerOptions).length > 0) {
    pipeline = swapPass(pipeline, "scheduler", { ...schedulerOptions, pass: scheduler }, registry);
  }
  if (hdl !== undefined) pipeline = swapPass(pipeline, "back end", { pass: hdl }, registry);
  const target = adjust(settings.target === undefined ? pipeline.target : loadTarget(settings.target));
  return { pipeline: { ...pipeline, target }, registry };
}

function pipelineInput(pipeline: string | object): JsonInput {
  if (typeof pipeline !== "string") return new JsonInput(pipeline);
  const names = readdirSync(pipelineFolder).map((file) => file.replace(/\.json$/, ""));
  if (names.includes(pipeline)) return new JsonInput(JsonInput.read(join(pipelineFolder, `${pipeline}.json`)).value);
  demand(existsSync(pipeline), `"${pipeline}" is neither a file nor a built-in pipeline; ${suggest(pipeline, names)}`);
  return JsonInput.read(pipeline);
}
