import type { Graph } from "@wavestep/frontends";
import {
  checkDesign,
  demand,
  JsonInput,
  messageOf,
  present,
  suggest,
  WavestepError,
  type Module,
  type Target,
} from "@wavestep/ir";
import {
  AnalysisCache,
  readStep,
  runPipeline,
  type ManagerOptions,
  type PassContext,
  type PassStep,
} from "@wavestep/pass-manager";
import {
  checkSolution,
  graphTarget,
  isGraphScheduler,
  scheduleBlocks,
  sketchOfGraph,
  solveSketch,
  type Result,
  type Solver,
} from "@wavestep/schedulers";
import { configureWith, schedulerIndex, windingStep, type Configuration, type Settings } from "./configure.js";
import { namesKind, withUnitSettings } from "./unit-settings.js";

export interface Scheduled {
  readonly scheduler: string;
  /** What scheduled the results that have an interval, if another did. */
  readonly loopScheduler?: string;
  /** One for a graph, or one for each block. */
  readonly results: readonly Result[];
  readonly notes: readonly string[];
}

export interface ScheduledGraph extends Result, Pick<Scheduled, "scheduler" | "notes"> {
  readonly target: Target;
  /** The time that the scheduler itself took. */
  readonly milliseconds: number;
}

/** Schedules a bare graph with the pipeline's scheduler, and checks the answer. The default target is `unit`. */
export async function scheduleGraph(graph: Graph, settings: Settings = {}): Promise<ScheduledGraph> {
  const limited = {
    ...graph,
    units: { ...graph.units, ...settings.units },
    costs: { ...graph.costs, ...settings.cost },
  };
  const { scheduler = settings.pipeline !== undefined ? undefined : graph.isLoop ? "modulo" : "list" } = settings;
  const configuration = await configureWith({ ...settings, scheduler }, "unit", (target) =>
    targetFor(limited, graph, target, settings),
  );
  const winding = windingStep(configuration.pipeline);
  const ofLoops = winding?.delegates.get("scheduler");
  const isCyclic =
    scheduler === undefined ? graph.isLoop : [winding?.pass.name, ofLoops?.pass.name].includes(scheduler);
  const { solver, notes } = solverIn(configuration, isCyclic ? ofLoops : undefined);
  const { target } = configuration.pipeline;
  let milliseconds = 0;
  const solve: Solver["solve"] = async (problem) => {
    const started = performance.now();
    const solution = await solver.solve(problem);
    milliseconds += performance.now() - started;
    return solution;
  };
  const result = await solveSketch(sketchOfGraph(limited, target), { ...solver, solve }, checkSolution);
  const isUnused = (kind: string): boolean => !result.problem.resources.some(({ name }) => name === kind);
  const retimes =
    settings.latency ?? settings.pipelined ?? settings.clock ?? Object.keys(settings.units ?? {}).find(isUnused);
  if (retimes !== undefined && graph.nodes.some(({ duration }) => duration !== undefined)) {
    notes.push("nodes with a duration keep their own timing and their own kinds of unit, whatever the options say");
  }
  return { ...result, scheduler: solver.name, notes, target, milliseconds };
}

/**
 * The target takes the limits and costs of its own kinds. The rest must be for the graph's memories or its own units.
 */
function targetFor(limited: Graph, original: Graph, base: Target, settings: Settings): Target {
  const kinds = [...Object.keys(graphTarget(base, true).kinds), "alu"];
  const own = limited.nodes.flatMap(
    ({ unit, memory, duration }) => (duration !== undefined ? unit : memory && `memory.${memory}`) ?? [],
  );
  const known = new Set([...kinds, ...own]);
  const ofKinds = (setting: "units" | "costs"): Record<string, number> => {
    const table = limited[setting] ?? {};
    const unknown = Object.keys(table).find((name) => !known.has(name));
    if (unknown === undefined)
      return Object.fromEntries(Object.entries(table).filter(([name]) => kinds.includes(name)));
    throw new WavestepError(
      `there is no unit kind "${unknown}"; ${suggest(unknown, known)}`,
      Object.hasOwn(original[setting] ?? {}, unknown) ? (original.places?.[setting] ?? original.location) : undefined,
    );
  };
  const merged = {
    ...settings,
    units: ofKinds("units"),
    cost: ofKinds("costs"),
  };
  return withUnitSettings(graphTarget(base, namesKind(merged, "div")), merged);
}

/** Runs the pipeline up to its scheduler, and gives that scheduler's result for each block. */
export async function scheduleDesign(
  module: Module,
  configuration: Configuration,
  options: ManagerOptions,
): Promise<Scheduled> {
  const { pipeline, registry } = configuration;
  const { solver, notes, prerequisites, context } = solverIn(configuration);
  const steps = pipeline.steps.slice(0, schedulerIndex(pipeline));
  const missing = prerequisites.filter((name) => !steps.some((step) => "pass" in step && step.pass.name === name));
  steps.push(...missing.map((name) => readStep(new JsonInput(name), registry)));
  const { design, records } = await runPipeline(module, { ...pipeline, steps }, registry, {
    ...options,
    leaves: "behaviour",
  });
  demand(design.form === "behaviour", "the passes before the scheduler must leave a behaviour");
  const { schedule, results } = await scheduleBlocks(design, context, solver);
  checkDesign(schedule, pipeline.target);
  const loopScheduler = windingStep(pipeline)?.delegates.get("scheduler")?.pass.name;
  return { scheduler: solver.name, loopScheduler, results, notes: [...records.flatMap((it) => it.notes), ...notes] };
}

function solverIn(
  { pipeline, registry }: Configuration,
  chosen?: PassStep,
): { solver: Solver; context: PassContext; notes: string[]; prerequisites: readonly string[] } {
  const own = pipeline.steps[schedulerIndex(pipeline)];
  const step = chosen ?? (own && "pass" in own ? own.delegates.get("fallback") : undefined) ?? own;
  demand(step !== undefined && "pass" in step, "the pipeline has no scheduler");
  const { pass, options } = step;
  const { location } = options;
  demand(isGraphScheduler(pass), `${registry.describe(pass)} schedules whole designs, not graphs`, location);
  const [cache, notes]: [AnalysisCache, string[]] = [new AnalysisCache(pipeline.target), []];
  const context: PassContext = {
    target: pipeline.target,
    analyse: cache.analyse,
    invalidate: () => undefined,
    note: (text) => notes.push(text),
    warn: (text) => notes.push(text),
    figure: () => undefined,
    delegate: (option) => present(step.delegates.get(option)),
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
  return { solver: { ...solver, solve }, context, notes, prerequisites: pass.prerequisites };
}
