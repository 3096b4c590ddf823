import { existsSync, statSync } from "node:fs";
import type { Source } from "@wavestep/frontends";
import {
  demand,
  FixedTimingError,
  groupBy,
  isScalarInput,
  printDesign,
  signatureOf,
  table,
  WavestepError,
  wholeFile,
  type Module,
  type Schedule,
  type Signature,
  type Warning,
} from "@wavestep/ir";
import type { ManagerOptions, PassRecord } from "@wavestep/pass-manager";
import { givenArguments, parseCall, readCalls, type Call } from "@wavestep/simulator";
import { configure, type Configuration, type Settings } from "../configure.js";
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

export function settingsOf(options: CommonOptions): Settings {
  const { plugin: plugins, option, deadline, seed, timeLimit } = options;
  const given = Object.entries({ deadline, seed, timeLimit }).filter(([, value]) => value !== undefined);
  const schedulerOptions: Record<string, unknown> = {};
  const passOptions: Record<string, object> = {};
  for (const [path, value] of [...Object.entries(option ?? {}), ...given]) {
    const [, pass, name = path] = /^(.+)\.(\w+)$/.exec(path) ?? [];
    if (pass === undefined) schedulerOptions[name] = value;
    else passOptions[pass] = { ...passOptions[pass], [name]: value };
  }
  return { ...options, plugins, schedulerOptions, passOptions };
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
  for (const folder of options.I ?? []) {
    demand(statSync(folder, { throwIfNoEntry: false })?.isDirectory() ?? false, "no such folder", wholeFile(folder));
  }
  const source = await loadSource(files, {
    top: options.top,
    includeFolders: options.I,
    macros: options.D,
    dropPrints: !options.print,
    timing: options.timing,
  });
  const design = source.design();
  if (warns) printWarnings(source.warnings(), terminal);
  const signature = signatureOf(design);
  const given = givenCalls(files, options, signature);
  const calls = given ?? (signature.arguments.some(isScalarInput) ? undefined : [{}]);
  const typical = signature.arguments.length === 0 ? calls : given;
  const manager: ManagerOptions = {
    workload: typical && { calls: typical, maxCycles: options.maxCycles },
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

/**
 * Does a command's work on a job. A design that cannot keep its source's cycles gets what the user has left open, with a
 * warning: a longer clock if that is enough, or else free timing.
 */
export async function withJob<T>(
  files: readonly string[],
  options: CommonOptions,
  terminal: Terminal,
  work: (job: Job) => Promise<T>,
): Promise<T> {
  const isClockOpen =
    options.clock === undefined && options.target === undefined && !existsSync(options.pipeline ?? "");
  const attempt = async (concession: Pick<CommonOptions, "clock" | "timing">, warning?: Warning): Promise<T> => {
    const job = await prepare(files, { ...options, ...concession }, terminal, undefined, !warning);
    try {
      const result = await work(job);
      printWarnings(warning ? [warning] : [], terminal);
      return result;
    } catch (error) {
      if (!(error instanceof FixedTimingError)) throw error;
      const { reason, location, neededClock: clock } = error;
      if (clock && isClockOpen && !warning)
        return attempt(
          { clock },
          { text: `${reason}, so it has that; --timing free keeps the clock instead`, location },
        );
      if (options.timing) throw new WavestepError(`${reason}; --timing free lets a step take more cycles`, location);
      const text = `${reason}; so the timing is free: a step may take several cycles, and ends with ap_ready`;
      return attempt({ timing: "free" }, { text, location });
    }
  };
  return attempt({});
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

function givenCalls(
  [file = ""]: readonly string[],
  { args, inputs, top }: CommonOptions,
  signature: Signature,
): Call[] | undefined {
  const given = [
    ...(inputs === undefined ? [] : readCalls(inputs, signature)),
    ...(args ?? []).map((list) => parseCall(list, signature)),
  ];
  if (given.length > 0) return given;
  const beside = file.replace(/\.\w+$/, ".inputs.json");
  return existsSync(beside) && fits(beside, signature, top) ? readCalls(beside, signature) : undefined;
}

/** The file beside a source is for its usual top. With `--top`, it may be for another. */
function fits(file: string, signature: Signature, top: string | undefined): boolean {
  try {
    return top === undefined || readCalls(file, signature).length > 0;
  } catch {
    return false;
  }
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
