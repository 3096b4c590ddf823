import { extname, resolve } from "node:path";
import { counted, demand, messageOf, present, table, WavestepError, wholeFile } from "@wavestep/ir";
import {
  comparisonPage,
  printCsv,
  printJson,
  printLatex,
  printMarkdown,
  printMeansCsv,
  printText,
  readComparison,
  type Comparison,
} from "@wavestep/workbench";
import { InvalidArgumentError, Option, type Command } from "commander";
import { baselineOf } from "../compare/baseline.js";
import { compare, defaults } from "../compare/index.js";
import { parseValues } from "../compare/points.js";
import type { CompareRequest, SimulationOptions } from "../compare/request.js";
import { splitAssignment, type OptionValue } from "../option-values.js";
import { loadOptionsOf, printWarnings, settingsOf } from "./job.js";
import { addDesignOptions, commaSeparated, count, number, repeated, simulatorOption } from "./options.js";
import type { CommonOptions } from "./options.js";
import { ProgressBar } from "./progress.js";
import { writeFiles, type Terminal } from "./terminal.js";

type Format = keyof typeof formats;

interface CompareCommandOptions extends CommonOptions {
  readonly schedulers?: string[];
  readonly pipelines?: string[];
  readonly binders?: string[];
  readonly sweep?: Record<string, OptionValue[]>;
  readonly baseline?: string;
  readonly simulator: SimulationOptions["simulator"];
  readonly output?: string[];
  readonly format: Format;
  readonly load?: string;
  readonly jobs?: number;
  readonly timeout?: number;
  readonly memory?: number;
  readonly cache?: string;
  readonly fresh?: boolean;
  readonly retry?: boolean;
  readonly slurm?: boolean;
  readonly sbatch?: string[];
}

const formats = {
  text: { ending: ".txt", print: printText },
  csv: { ending: ".csv", print: printCsv },
  markdown: { ending: ".md", print: printMarkdown },
  latex: { ending: ".tex", print: printLatex },
  json: { ending: ".json", print: printJson },
  html: { ending: ".html", print: comparisonPage },
};

/** The options that stored results can take. */
const showing = ["load", "baseline", "output", "format", "json"];

export function addCompareCommand(wavestep: Command, terminal: Terminal, fail: (reason?: string) => void): void {
  const endings = Object.values(formats).map(({ ending }) => ending);
  const list = (flags: string, description: string, single: string): Option =>
    new Option(flags, description).argParser(commaSeparated).conflicts(single);
  const command = wavestep
    .command("compare")
    .description(
      "build and verify designs or graphs under several schedulers, pipelines or settings, and tabulate them",
    )
    .argument("[path...]", "designs, graphs, folders of them, or CSV files that list them")
    .optionsGroup("Rivals:")
    .addOption(
      list("--schedulers <names>", "as in list,ilp:timeLimit=5; or graph, control-flow, loop, all", "scheduler"),
    )
    .addOption(list("--pipelines <names|files>", "as in default,fast,mine.json", "pipeline"))
    .addOption(list("--binders <names>", "as in first-fit-binder,coloring-binder:order=H3", "binder"))
    .option("--sweep <name=values>", "as in clock=5..10:0.5, units.mul=1,2 or PASS.OPTION=a,b; repeat it", swept)
    .option("--baseline <variant|point>", "what the means are measured against (default: the first)")
    .optionsGroup("Output:")
    .option("-o, --output <file>", `also write a file: ${endings.join(", ")}; repeat it`, repeated)
    .addOption(new Option("--format <name>", "what is printed").choices(Object.keys(formats)).default("text"))
    .option("--load <file>", "show the results in this .json file, and run nothing")
    .optionsGroup("Running:")
    .addOption(simulatorOption())
    .option("-j, --jobs <count>", "the jobs at once (default: all cores), or the tasks of a Slurm array (32)", count)
    .option("--timeout <seconds>", `the time for each job (default: ${defaults.timeout})`, positive)
    .option("--memory <megabytes>", `the memory for each job (default: ${defaults.memory})`, count)
    .option("--cache <folder>", `where results are kept (default: ${defaults.cache})`)
    .option("--fresh", "run again what the cache holds")
    .option("--retry", "run again what it holds and is not verified")
    .option("--slurm", "run the jobs as a Slurm array")
    .addOption(
      new Option("--sbatch <argument>", "pass this to sbatch, as in --sbatch=--time=60; repeat it")
        .argParser(repeated)
        .implies({ slurm: true }),
    )
    .optionsGroup("Options:");
  addDesignOptions(command).action(async (paths: string[], options: CompareCommandOptions) => {
    if (paths.length > 0 === (options.load !== undefined)) command.error("error: give either paths or --load");
    const idle = command.options.find(
      (option) => command.getOptionValueSource(option.attributeName()) === "cli" && !showing.includes(option.name()),
    );
    if (options.load !== undefined && idle)
      command.error(`error: --load runs nothing, so it cannot take ${idle.flags}`);
    fail(await compareFiles(paths, options, terminal));
  });
}

function swept(item: string, earlier: Record<string, OptionValue[]> = {}): Record<string, OptionValue[]> {
  try {
    const [name, values = ""] = splitAssignment(item) ?? [];
    demand(name !== undefined, "give a name and its values, such as clock=5,10 or units.mul=1..4");
    return { ...earlier, [name]: [...(earlier[name] ?? []), ...parseValues(values)] };
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error).replace(/^./, (first) => first.toUpperCase())}.`);
  }
}

function positive(value: string): number {
  if (number(value) > 0) return number(value);
  throw new InvalidArgumentError("Give a number above 0.");
}

/** Gives the reason if a result is wrong, or if none is right. */
async function compareFiles(
  paths: string[],
  options: CompareCommandOptions,
  terminal: Terminal,
): Promise<string | undefined> {
  const { load, baseline, output = [] } = options;
  const printers = new Map(output.flatMap(printersFor));
  const refuseToOverwrite = (sources: readonly string[]): void => {
    const source = sources.find((it) => [...printers.keys()].some((file) => resolve(file) === resolve(it)));
    demand(source === undefined, `the output would overwrite the input ${source}`);
  };
  refuseToOverwrite([...paths, ...(options.pipelines ?? [])]);
  const comparison = load === undefined ? await run(paths, options, terminal) : stored(load, baseline);
  const { rows } = comparison;
  refuseToOverwrite([...new Set(rows.flatMap(({ inputs = {} }) => Object.keys(inputs)))]);
  writeFiles(new Map([...printers].map(([file, print]) => [file, print(comparison)])));
  terminal.out(formats[options.json ? "json" : options.format].print(comparison));
  if (printers.size > 0) terminal.error(`wrote\n${table([...printers.keys()].map((file) => [file]))}`);

  const wrong = rows.filter(({ status }) => status === "wrong").length;
  if (wrong > 0) return `${counted(wrong, "result")} of ${rows.length} failed the check`;
  return rows.some(({ status }) => status === "verified") ? undefined : "no row is verified";
}

function stored(file: string, baseline: string | undefined): Comparison {
  const comparison = readComparison(file);
  return baseline === undefined ? comparison : { ...comparison, baseline: baselineOf(comparison.rows, baseline) };
}

/** A CSV file holds one table, so the means get another. */
function printersFor(file: string): [string, (comparison: Comparison) => string][] {
  const all = Object.values(formats);
  const format = all.find(({ ending }) => ending === extname(file).toLowerCase());
  const reason = `the name of an output must end in ${all.map(({ ending }) => ending).join(", ")}`;
  demand(format !== undefined, reason, wholeFile(file));
  if (format !== formats.csv) return [[file, format.print]];
  return [
    [file, format.print],
    [file.replace(/\.csv$/i, ".means$&"), printMeansCsv],
  ];
}

async function run(paths: string[], options: CompareCommandOptions, terminal: Terminal): Promise<Comparison> {
  const { jobs, timeout, memory, cache, fresh, retry, slurm, sbatch } = options;
  const bar = new ProgressBar(terminal.error, terminal.columns);
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  const signals = ["SIGINT", "SIGTERM"];
  for (const signal of signals) process.once(signal, interrupt);
  try {
    const comparison = await compare(requestOf(paths, options), {
      ...{ timeout, memory, cache, fresh, retry },
      ...(slurm ? { slurm: { tasks: jobs, sbatch } } : { jobs }),
      signal: interruption.signal,
      onProgress: bar.show,
      onWarning: (warning) => printWarnings([warning], terminal),
    }).finally(() => bar.clear());
    const { total, cached } = present(bar.latest);
    const advice = bar.first?.unverified
      ? `, of which ${bar.first.unverified} not verified; --retry runs those again`
      : "";
    terminal.error(`${counted(total, "job")}: ${total - cached} run, ${cached} from the cache${advice}\n`);
    return comparison;
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    const done = bar.latest ? ` with ${bar.latest.done} of ${counted(bar.latest.total, "job")} done` : "";
    throw new WavestepError(
      `interrupted${done}; the same command${fresh ? ", without --fresh," : ""} goes on from there`,
    );
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
  }
}

function requestOf(paths: string[], options: CompareCommandOptions): CompareRequest {
  const { schedulers, pipelines, binders, sweep, baseline, simulator, inputs, args, maxCycles, stalls } = options;
  return {
    ...{ paths, schedulers, pipelines, binders, sweep, baseline },
    settings: settingsOf(options),
    source: loadOptionsOf(options),
    simulation: { simulator, inputs, args, maxCycles, stalls },
  };
}
