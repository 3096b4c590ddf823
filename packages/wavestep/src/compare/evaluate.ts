import { parse } from "node:path";
import { area, dataflowBound, delay } from "@wavestep/analyses";
import { isGraphFile, readGraph, type LoadOptions } from "@wavestep/frontends";
import {
  formatLocation,
  messageOf,
  recordingReads,
  signatureOf,
  sum,
  WrongResultError,
  type Target,
  type Warning,
} from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import type { Evaluation } from "@wavestep/workbench";
import { withConcessions, type Concession } from "../concessions.js";
import { configure, type PortableSettings } from "../configure.js";
import { callsFor, withRandomSteps, type StepOptions } from "../given-calls.js";
import { loadSource } from "../load.js";
import { scheduleGraph } from "../schedule.js";
import { synthesise } from "../synthesise.js";
import { verify } from "../verify.js";
import { distinct } from "../warnings.js";
import { digestsOf, isOwnFile } from "./fingerprints.js";
import type { SimulationOptions } from "./request.js";

/** A design or a graph, and how to read and call it. */
export interface Input {
  readonly files: readonly [string, ...string[]];
  readonly source: LoadOptions;
  readonly simulation: SimulationOptions & Pick<StepOptions, "seed">;
}

export interface Survey {
  readonly inputs: Record<string, string>;
  /** Whether it is run on random steps, whose seed then matters. */
  readonly isRandom?: boolean;
  /** Why it cannot be read. */
  readonly message?: string;
}

/** Reads an input once, to learn which files it is made of. */
export async function survey({ files, source: options, simulation }: Input): Promise<Survey> {
  const read = new Set<string>();
  const outcome = await recordingReads(read, async () => {
    if (isGraphFile(files[0])) return void readGraph(files[0]);
    const source = await loadSource(files, options);
    const signature = signatureOf(source.design());
    const { calls } = callsFor(files, signature, { ...simulation, top: options.top });
    return { isRandom: withRandomSteps(source, signature, calls, simulation) !== calls };
  }).catch((error: unknown) => ({ message: messageOf(error) }));
  return { ...outcome, inputs: digestsOf([...read].filter((file) => !isOwnFile(file))) };
}

/** Makes one row's figures, and checks the result that they describe. */
export async function evaluate(input: Input, settings: PortableSettings): Promise<Evaluation> {
  try {
    if (isGraphFile(input.files[0])) return await evaluateGraph(input.files[0], settings);
    return await withConcessions({ ...settings, timing: input.source.timing }, (concession) =>
      evaluateDesign(input, settings, concession),
    );
  } catch (error) {
    return { status: error instanceof WrongResultError ? "wrong" : "failed", message: messageOf(error) };
  }
}

/** The bound leaves out what the scheduler itself has proved, so that all the variants have the same one. */
async function evaluateGraph(file: string, settings: PortableSettings): Promise<Evaluation> {
  const result = await scheduleGraph(readGraph(file), settings);
  const { latency, bounds, problem, objective, optimal, notes, target } = result;
  const repetition = problem.isLoop ? result.repetition : undefined;
  const cycles = repetition?.interval ?? latency;
  const lowerBound = Math.max(
    ...(repetition
      ? [problem.leastInterval, repetition.bounds.resource, repetition.bounds.recurrence]
      : Object.values(bounds)),
  );
  return {
    status: "verified",
    verifiedBy: "checker",
    cycles,
    states: latency,
    area: result.cost,
    technology: technologyOf(target),
    clock: target.clock,
    lowerBound,
    optimal: cycles === lowerBound || (optimal && objective === (repetition ? "interval" : "latency")),
    compileSeconds: seconds(result.milliseconds),
    notes: [...notes],
  };
}

async function evaluateDesign(input: Input, settings: PortableSettings, concession: Concession): Promise<Evaluation> {
  const { files, simulation } = input;
  const { clock = settings.clock, timing = input.source.timing, warning } = concession;
  const configuration = await configure({ ...settings, clock });
  const source = await loadSource(files, { ...input.source, timing });
  const design = source.design();
  const signature = signatureOf(design);
  const given = callsFor(files, signature, { ...simulation, top: input.source.top });
  const calls = withRandomSteps(source, signature, given.calls, simulation);

  const { binding, hdl, report, records } = await synthesise(design, configuration, { workload: given.workload });
  const { target } = configuration.pipeline;
  const { analyse } = new AnalysisCache(target, calls && { calls, maxCycles: simulation.maxCycles });
  const warnings = distinct([...source.warnings(), ...(warning ? [warning] : []), ...report.warnings]).map(placed);
  const notes = report.notes.map(({ pass, text }) => `${pass}: ${text}`);
  const figures = {
    states: report.states,
    area: Number(analyse(area, binding).total.toFixed(3)),
    technology: technologyOf(target),
    // A result that misses its clock must not win by that.
    clock: Math.max(target.clock, analyse(delay, binding).period),
    compileSeconds: seconds(sum(records, (record) => record.milliseconds + record.checkMilliseconds)),
  };
  if (!calls) {
    const { least, most } = report.cycles;
    const cycles = least !== null && least === most ? least : undefined;
    const unrun = "it has no inputs, so it was not simulated";
    return { status: "verified", verifiedBy: "checker", cycles, ...figures, warnings: [unrun, ...warnings], notes };
  }

  const { simulator = "builtin", maxCycles, stalls } = simulation;
  const { outcomes, mismatch } = await verify(source, hdl, calls, { simulator, maxCycles, stalls });
  if (mismatch) return { status: "wrong", message: `the RTL does not match its source: ${mismatch}`, warnings, notes };
  return {
    status: "verified",
    verifiedBy: simulator === "builtin" ? "simulation" : simulator,
    cycles: sum(outcomes, ({ cycles = 0 }) => cycles),
    lowerBound: analyse(dataflowBound, binding.schedule.module),
    ...figures,
    warnings,
    notes,
  };
}

function technologyOf({ technology }: Target): string {
  return technology.flow === "liberty" ? parse(technology.library).name : technology.flow;
}

function placed({ text, location }: Warning): string {
  return location ? `${formatLocation(location)}: ${text}` : text;
}

function seconds(milliseconds: number): number {
  return Number((milliseconds / 1000).toFixed(6));
}
