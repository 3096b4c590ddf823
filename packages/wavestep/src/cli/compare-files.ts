import { extname, resolve } from "node:path";
import { counted, demand, present, table, WavestepError, wholeFile } from "@wavestep/ir";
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
import { baselineOf } from "../compare/baseline.js";
import { compare } from "../compare/index.js";
import type { CompareRequest } from "../compare/request.js";
import { formats, type CompareCommandOptions, type Format } from "./compare-options.js";
import { loadOptionsOf, printWarnings, settingsOf } from "./job.js";
import { ProgressBar } from "./progress.js";
import { writeFiles, type Terminal } from "./terminal.js";

type Printer = (comparison: Comparison) => string;

const printerOf: Record<Format, Printer> = {
  text: printText,
  csv: printCsv,
  markdown: printMarkdown,
  latex: printLatex,
  json: printJson,
  html: comparisonPage,
};

/** Gives the reason if a result is wrong, or if none is right. */
export async function compareFiles(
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
  terminal.out(printerOf[options.json ? "json" : options.format](comparison));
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
function printersFor(file: string): [string, Printer][] {
  const format = formats.find(({ ending }) => ending === extname(file).toLowerCase())?.name;
  const reason = `the name of an output must end in ${formats.map(({ ending }) => ending).join(", ")}`;
  demand(format !== undefined, reason, wholeFile(file));
  if (format !== "csv") return [[file, printerOf[format]]];
  return [
    [file, printerOf[format]],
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
