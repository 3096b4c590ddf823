import type { LoadOptions, Source } from "@wavestep/frontends";
import {
  demand,
  entryAt,
  groupBy,
  printDesign,
  signatureOf,
  table,
  wholeFile,
  type Module,
  type Schedule,
  type Warning,
} from "@wavestep/ir";
import type { ManagerOptions, PassRecord } from "@wavestep/pass-manager";
import { givenArguments, type Call } from "@wavestep/simulator";
import { withConcessions } from "../concessions.js";
import { configure, withOption, type Configuration, type PortableSettings } from "../configure.js";
import { callsFor } from "../given-calls.js";
import { loadSource } from "../load.js";
import { synthesise, type Synthesis } from "../synthesise.js";
import { distinct, formatWarning } from "../warnings.js";
import type { CommonOptions } from "./options.js";
import type { Terminal } from "./terminal.js";

/** What a command has once it has read its files and its options. */
export interface Job {
  readonly source: Source;
  readonly design: Module | Schedule;
  readonly configuration: Configuration;
  /** Undefined if the top has arguments and nothing gives them. */
  readonly calls: readonly Call[] | undefined;
  readonly manager: ManagerOptions;
}

export function settingsOf(options: CommonOptions): PortableSettings {
  const { pipeline, plugin: plugins, scheduler, binder, pins, encoding, architecture, reset, hdl } = options;
  const { target, clock, units, latency, pipelined, cost, option, deadline, seed, timeLimit } = options;
  const settings: PortableSettings = {
    ...{ pipeline, plugins, scheduler, binder, pins, with: options.with, encoding, architecture, reset, hdl },
    ...{ target, clock, units, latency, pipelined, cost },
  };
  const given = [option ?? {}, { deadline, seed, timeLimit }]
    .flatMap(Object.entries)
    .filter(([, value]) => value !== undefined);
  return given.reduce((all, [path, value]) => withOption(all, path, value), settings);
}

export function loadOptionsOf({ top, I: includeFolders, D: macros, print, timing }: CommonOptions): LoadOptions {
  for (const folder of includeFolders ?? []) {
    demand(entryAt(folder)?.isDirectory() ?? false, "no such folder", wholeFile(folder));
  }
  return { top, includeFolders, macros, dropPrints: !print, timing };
}

export function isStateTable(file: string): boolean {
  return /\.kiss2?$/i.test(file);
}

export async function prepare(
  files: readonly string[],
  options: CommonOptions,
  terminal: Terminal,
  pipeline?: object,
  warns = true,
): Promise<Job> {
  for (const file of files) demand(!isStateTable(file), 'a state table goes to "wavestep fsm"', wholeFile(file));
  const configuration = await configure({ ...settingsOf(options), pipeline: pipeline ?? options.pipeline });
  const printed = (options.printAfter ?? []).map((name) =>
    name === "all" ? name : configuration.registry.get(name).name,
  );
  const source = await loadSource(files, loadOptionsOf(options));
  const design = source.design();
  if (warns) printWarnings(source.warnings(), terminal);
  const { calls, workload } = callsFor(files, signatureOf(design), options);
  const manager: ManagerOptions = {
    workload,
    checkEach: options.checkEach
      ? { calls: neededCalls(calls, design, "--check-each"), maxCycles: options.maxCycles }
      : undefined,
    afterPass({ name }, current) {
      if (printed.includes(name) || printed.includes("all"))
        terminal.error(`; after ${name}\n${printDesign(current, { locations: false })}\n`);
    },
  };
  return { source, design, configuration, calls, manager };
}

/** Does a command's work on a job, and again on another if the design needs a concession. */
export function withJob<T>(
  files: readonly string[],
  options: CommonOptions,
  terminal: Terminal,
  work: (job: Job) => Promise<T>,
): Promise<T> {
  return withConcessions(options, async ({ warning, ...concession }) => {
    const result = await work(await prepare(files, { ...options, ...concession }, terminal, undefined, !warning));
    printWarnings(warning ? [warning] : [], terminal);
    return result;
  });
}

export function synthesiseFiles(
  files: readonly string[],
  options: CommonOptions,
  terminal: Terminal,
): Promise<Job & Synthesis> {
  return withJob(files, options, terminal, async (job) => ({
    ...job,
    ...(await synthesise(job.design, job.configuration, job.manager)),
  }));
}

export function neededCalls(
  calls: readonly Call[] | undefined,
  design: Module | Schedule,
  user: string,
): readonly Call[] {
  const names = givenArguments(signatureOf(design)).map(({ name }) => name);
  demand(
    calls !== undefined,
    `${user} needs values for the top's arguments (${names.join(", ")}): give --args or --inputs`,
  );
  return calls;
}

export function printWarnings(warnings: readonly Warning[], terminal: Terminal): void {
  for (const warning of distinct(warnings)) terminal.error(formatWarning(warning));
}

export function printTimes(records: readonly PassRecord[], terminal: Terminal): void {
  const total = (runs: readonly PassRecord[], field: "milliseconds" | "checkMilliseconds"): string =>
    runs
      .reduce((sum, record) => sum + record[field], 0)
      .toFixed(1)
      .padStart(9);
  const rows = [...groupBy(records, ({ pass }) => pass), ["total", records] as const].map(([name, runs]) => [
    name,
    `${runs.length}`.padStart(4),
    total(runs, "milliseconds"),
    total(runs, "checkMilliseconds"),
  ]);
  terminal.error(table([["pass", "runs", "       ms", " check ms"], ...rows]));
}
