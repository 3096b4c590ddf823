import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { backends } from "@wavestep/backends";
import { binders } from "@wavestep/binders";
import { controllers } from "@wavestep/controllers";
import { adjustTarget, demand, JsonInput, loadTarget, suggest } from "@wavestep/ir";
import { readPipeline, Registry, swapPass, type Pass, type Pipeline } from "@wavestep/pass-manager";
import { schedulers } from "@wavestep/schedulers";
import { transforms } from "@wavestep/transforms";
import * as zod from "zod";
import * as api from "./index.js";

/** What the command line can say of a pipeline. Each setting overrides the pipeline's own. */
export interface Settings {
  /** A built-in name, a file, or what such a file would hold. */
  readonly pipeline?: string | object;
  /** Files or packages that export passes, or passes themselves. */
  readonly plugins?: readonly (string | Pass)[];
  readonly scheduler?: string;
  /** The name of a back end. */
  readonly hdl?: string;
  /** A built-in name, a file, or changes to one of those. */
  readonly target?: string | object;
  /** In nanoseconds. */
  readonly clock?: number;
  /** The most units of each kind. */
  readonly units?: Readonly<Record<string, number>>;
}

export interface Configuration {
  readonly pipeline: Pipeline;
  readonly registry: Registry;
}

const pipelineFolder = fileURLToPath(new URL("../pipelines", import.meta.url));

/** Loads the plug-ins, and checks every pass's name and options. */
export async function configure(settings: Settings = {}): Promise<Configuration> {
  const { plugins = [], scheduler, hdl, clock, units } = settings;
  const registry = new Registry([...transforms, ...schedulers, ...binders, ...controllers, ...backends], {
    wavestep: api,
    zod,
  });
  for (const plugin of plugins) {
    if (typeof plugin === "string") await registry.loadPlugin(plugin, ".");
    else registry.add(plugin);
  }
  let pipeline = await readPipeline(pipelineInput(settings.pipeline ?? "default"), registry);
  if (scheduler !== undefined) pipeline = swapPass(pipeline, "scheduler", scheduler, registry);
  if (hdl !== undefined) pipeline = swapPass(pipeline, "back end", hdl, registry);
  const target = adjustTarget(settings.target === undefined ? pipeline.target : loadTarget(settings.target), {
    clock,
    units,
  });
  return { pipeline: { ...pipeline, target }, registry };
}

function pipelineInput(pipeline: string | object): JsonInput {
  if (typeof pipeline !== "string") return new JsonInput(pipeline);
  const names = readdirSync(pipelineFolder).map((file) => file.replace(/\.json$/, ""));
  if (names.includes(pipeline)) return new JsonInput(JsonInput.read(join(pipelineFolder, `${pipeline}.json`)).value);
  demand(existsSync(pipeline), `"${pipeline}" is neither a file nor a built-in pipeline; ${suggest(pipeline, names)}`);
  return JsonInput.read(pipeline);
}
