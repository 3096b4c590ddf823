import { resolve } from "node:path";
import { demand, printIr } from "@wavestep/ir";
import { runPipeline, type Step } from "@wavestep/pass-manager";
import { toIrsyd } from "../load.js";
import { warningsOf } from "../warnings.js";
import { prepare, printTimes, printWarnings } from "./job.js";
import type { CommonOptions } from "./options.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface OptOptions extends CommonOptions {
  readonly passes?: string[];
  readonly emit: "ir" | "irsyd";
  readonly output?: string;
  readonly locations: boolean;
}

/** Runs `--passes`; or else a pipeline that is asked for, up to its schedule; or else nothing. */
export async function opt(files: string[], options: OptOptions, terminal: Terminal): Promise<void> {
  const { passes, scheduler } = options;
  const overwritten = files.find((file) => !file.endsWith(".ir") && resolve(file) === resolve(options.output ?? ""));
  demand(overwritten === undefined, `the output would overwrite the source ${overwritten}`);
  const isListed = passes !== undefined || (options.pipeline === undefined && scheduler === undefined);
  const listed = { version: 1, passes: [...(passes ?? []), ...(scheduler === undefined ? [] : [scheduler])] };
  const { design, configuration, manager } = await prepare(files, options, terminal, isListed ? listed : undefined);
  const { pipeline, registry } = configuration;
  const end = pipeline.steps.findIndex(goesPastSchedule);
  const steps = isListed || end < 0 ? pipeline.steps : pipeline.steps.slice(0, end);
  const { design: result, records } = await runPipeline(design, { ...pipeline, steps }, registry, manager);
  demand(
    result.form === "behaviour" || result.form === "schedule",
    `opt writes behaviour and schedules; see a ${result.form} with --print-after`,
  );

  printWarnings(
    result.form === "schedule" ? warningsOf(result.module, records) : records.flatMap((it) => it.warnings),
    terminal,
  );
  const text = options.emit === "irsyd" ? await toIrsyd(result) : printIr(result, options);
  if (options.timePasses) printTimes(records, terminal);
  if (options.output !== undefined) writeFiles(new Map([[options.output, text]]));
  if (options.json) terminal.out(jsonText({ version: 1, form: result.form, text }));
  else if (options.output === undefined) terminal.out(text);
}

function goesPastSchedule(step: Step): boolean {
  return "pass" in step && step.pass.leaves !== "behaviour" && step.pass.leaves !== "schedule";
}
