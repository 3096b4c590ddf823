import { demand } from "@wavestep/ir";
import { analyze } from "../analyze.js";
import { configure } from "../configure.js";
import { drawingFor } from "./drawing.js";
import { printTimes, withJob } from "./job.js";
import type { CommonOptions } from "./options.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface AnalyzeOptions extends CommonOptions {
  readonly analysis: string;
  readonly draw?: string[];
}

/** Each `--option` goes to the analysis, unless that studies a schedule and only the scheduler has such an option. */
export async function analyzeFiles(files: string[], options: AnalyzeOptions, terminal: Terminal): Promise<void> {
  const { analysis, option = {}, plugin: plugins, pipeline, scheduler } = options;
  const {
    registry,
    pipeline: { steps },
  } = await configure({ plugins, pipeline, scheduler });
  const view = registry.view(analysis);
  const inPipeline = steps.flatMap((step) => ("pass" in step && step.pass.role === "scheduler" ? [step.pass] : []));
  const schedulers = scheduler === undefined ? inPipeline : [registry.get(scheduler)];
  const isOwn = ([name]: [string, unknown]): boolean =>
    !name.includes(".") &&
    (view.takes === "behaviour" ||
      name in view.options.shape ||
      !schedulers.some((pass) => name in pass.options.shape));
  const forScheduler = Object.fromEntries(Object.entries(option).filter((entry) => !isOwn(entry)));
  const request = {
    analysis,
    options: Object.fromEntries(Object.entries(option).filter(isOwn)),
    afterTransforms: pipeline !== undefined,
  };
  const { text, data, drawing, records } = await withJob(files, { ...options, option: forScheduler }, terminal, (job) =>
    analyze(job.design, job.configuration, { ...job.manager, ...request }),
  );
  if (options.timePasses) printTimes(records, terminal);

  const drawings = new Map<string, string>();
  for (const file of options.draw ?? []) {
    demand(drawing !== undefined, `the analysis "${analysis}" has no graph to draw`);
    drawings.set(file, await drawingFor(file, drawing));
  }
  writeFiles(drawings);
  terminal.out(options.json ? jsonText({ version: 1, analysis, ...data }) : text);
}
