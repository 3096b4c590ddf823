import type { Graph } from "@wavestep/frontends";
import { checkDesign, demand, JsonInput, messageOf, WavestepError, type Module } from "@wavestep/ir";
import { AnalysisCache, readStep, runPipeline, type ManagerOptions, type PassContext } from "@wavestep/pass-manager";
import {
  checkSolution,
  isGraphScheduler,
  scheduleBlocks,
  sketchOfGraph,
  solveSketch,
  type Result,
  type Solver,
} from "@wavestep/schedulers";
import { configureFor, type Configuration, type Settings } from "./configure.js";
import { schedulerIndex } from "./synthesise.js";

export interface Scheduled {
  readonly scheduler: string;
  /** One for a graph, or one for each block. */
  readonly results: readonly Result[];
  readonly notes: readonly string[];
}

/** Schedules a bare graph with the pipeline's scheduler, and checks the answer. The default target is `unit`. */
export async function scheduleGraph(
  graph: Graph,
  settings: Settings = {},
): Promise<Result & Pick<Scheduled, "scheduler" | "notes">> {
  const configuration = await configureFor("graph", settings);
  const { solver, notes } = solverIn(configuration);
  const result = await solveSketch(sketchOfGraph(graph, configuration.pipeline.target), solver, checkSolution);
  return { ...result, scheduler: solver.name, notes };
}

/** Runs the pipeline up to its scheduler, and gives that scheduler's result for each block. */
export async function scheduleDesign(
  module: Module,
  configuration: Configuration,
  options: ManagerOptions,
): Promise<Scheduled> {
  const { pipeline, registry } = configuration;
  const { solver, notes, prerequisites } = solverIn(configuration);
  const steps = pipeline.steps.slice(0, schedulerIndex(pipeline));
  const missing = prerequisites.filter((name) => !steps.some((step) => "pass" in step && step.pass.name === name));
  steps.push(...missing.map((name) => readStep(new JsonInput(name), registry)));
  const { design } = await runPipeline(module, { ...pipeline, steps }, registry, { ...options, leaves: "behaviour" });
  demand(design.form === "behaviour", "the passes before the scheduler must leave a behaviour");
  const { schedule, results } = await scheduleBlocks(design, pipeline.target, solver);
  checkDesign(schedule, pipeline.target);
  return { scheduler: solver.name, results, notes };
}

function solverIn({ pipeline, registry }: Configuration): {
  solver: Solver;
  notes: string[];
  prerequisites: readonly string[];
} {
  const step = pipeline.steps[schedulerIndex(pipeline)];
  demand(step !== undefined && "pass" in step, "the pipeline has no scheduler");
  const { pass, options, location } = step;
  demand(isGraphScheduler(pass), `${registry.describe(pass)} schedules whole designs, not graphs`, location);
  const [cache, notes]: [AnalysisCache, string[]] = [new AnalysisCache(pipeline.target), []];
  const context: PassContext = {
    target: pipeline.target,
    analyse: (analysis, subject) => cache.analyse(analysis, subject),
    note: (text) => notes.push(text),
    figure: () => undefined,
  };
  const solver = pass.solver(options, context);
  const solve: Solver["solve"] = async (problem) => {
    try {
      return await solver.solve(problem);
    } catch (cause) {
      throw cause instanceof WavestepError
        ? cause
        : new WavestepError(`${registry.describe(pass)} failed: ${messageOf(cause)}`, location, { cause });
    }
  };
  return { solver: { ...solver, solve }, notes, prerequisites: pass.prerequisites };
}
