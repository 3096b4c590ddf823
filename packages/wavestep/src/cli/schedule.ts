import { extname, join, resolve } from "node:path";
import { graphToDot, graphToJson, isGraphFile, readGraph } from "@wavestep/frontends";
import { demand, present, suggest, table, wholeFile } from "@wavestep/ir";
import { drawSchedule, graphOf, sspOf, type Result } from "@wavestep/schedulers";
import { demandDesignOrGraph } from "../load.js";
import { scheduleDesign, scheduleGraph, type Scheduled } from "../schedule.js";
import { drawingFor } from "./drawing.js";
import { prepare, settingsOf } from "./job.js";
import type { CommonOptions } from "./options.js";
import { resultJson, resultText } from "./schedule-output.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface ScheduleOptions extends CommonOptions {
  readonly block?: string;
  readonly export?: string;
  readonly draw?: string[];
}

export async function schedule(files: string[], options: ScheduleOptions, terminal: Terminal): Promise<void> {
  const { scheduler, loopScheduler = scheduler, results: all, notes } = await scheduleFiles(files, options, terminal);
  const names = all.map(({ problem }) => problem.name);
  const results = all.filter(({ problem: { name } }) => options.block === undefined || name === options.block);
  demand(
    options.block === undefined || results.length > 0,
    `there is no block "${options.block}"; ${suggest(options.block ?? "", names)}`,
  );

  const outputs = new Map(options.export === undefined ? [] : exportsOf(results, options.export));
  for (const file of options.draw ?? [])
    outputs.set(file, await drawingFor(file, drawSchedule(theOnly(results, file))));
  const overwritten = files.find((file) => [...outputs.keys()].some((output) => resolve(output) === resolve(file)));
  demand(overwritten === undefined, `the output would overwrite the source ${overwritten}`);
  writeFiles(outputs);

  const written = [...outputs.keys()];
  if (options.json) {
    const isOne = files.some(isGraphFile) || options.block !== undefined;
    const body = isOne ? resultJson(present(results[0])) : { blocks: results.map(resultJson) };
    return terminal.out(jsonText({ version: 1, scheduler, ...body, notes, files: written }));
  }
  terminal.out(
    results.map((result) => resultText(result, result.interval === undefined ? scheduler : loopScheduler)).join("\n") ||
      "the design has no operations to schedule\n",
  );
  for (const note of notes) terminal.out(`note: ${note}\n`);
  return written.length > 0 ? terminal.out(`wrote\n${table(written.map((file) => [file]))}`) : undefined;
}

async function scheduleFiles(
  files: readonly string[],
  options: ScheduleOptions,
  terminal: Terminal,
): Promise<Scheduled> {
  const [file = ""] = files;
  if (files.some(isGraphFile)) {
    demand(files.length === 1, "give one graph at a time");
    const result = await scheduleGraph(readGraph(file, options.block), settingsOf(options));
    return { ...result, results: [result] };
  }
  demandDesignOrGraph(file);
  const { scheduler = options.pipeline === undefined ? "list" : undefined } = options;
  const { design, configuration, manager } = await prepare(files, { ...options, scheduler }, terminal);
  return scheduleDesign(design.form === "schedule" ? design.module : design, configuration, manager);
}

function theOnly(results: readonly Result[], file: string): Result {
  const [only, another] = results;
  const names = results.map(({ problem }) => problem.name).join(", ");
  demand(only !== undefined && !another, `${file} can hold one block; choose it with --block from ${names || "none"}`);
  return only;
}

/** A file holds one graph, and a folder holds them all as JSON. */
function exportsOf(results: readonly Result[], path: string): [string, string][] {
  demand(
    !/\.(svg|png|pdf|graphml)$/i.test(path),
    "a graph is exported as .json, .dot or .mlir; --draw makes a picture",
    wholeFile(path),
  );
  if (!isGraphFile(path))
    return results.map(({ problem }) => [
      join(path, `${problem.name.replace(/[^\w.-]/g, "_")}.json`),
      graphToJson(graphOf(problem)),
    ]);
  if (/\.(ssp|mlir)$/i.test(path)) return [[path, sspOf(theOnly(results, path))]];
  const graph = graphOf(theOnly(results, path).problem);
  return [[path, extname(path).toLowerCase() === ".json" ? graphToJson(graph) : graphToDot(graph)]];
}
