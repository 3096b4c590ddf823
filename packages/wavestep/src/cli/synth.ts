import { join } from "node:path";
import { sdcConstraints, testBenchFor, yosysScript } from "@wavestep/backends";
import { table } from "@wavestep/ir";
import type { Command } from "commander";
import { measureSynthesis, type SideBySide } from "../measure.js";
import type { Synthesis } from "../synthesise.js";
import { printTimes, printWarnings, synthesiseFiles, withJob, type Job } from "./job.js";
import type { CommonOptions } from "./options.js";
import { summary } from "./summary.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface SynthOptions extends CommonOptions {
  readonly output: string;
  readonly measure?: boolean;
  readonly html?: boolean;
}

export function addSynthOptions(command: Command): void {
  command
    .option("-o, --output <folder>", "where to write them", "out")
    .option("--html", "also write <top>.html, a report with linked views that works offline")
    .option("--measure", "run Yosys, and show its cell counts beside the estimates");
}

export async function synth(files: string[], options: SynthOptions, terminal: Terminal): Promise<void> {
  const synthesis = await synthesisOf(files, options, terminal);
  const [{ calls = [{}] }, { target }] = [synthesis, synthesis.configuration.pipeline];
  const { hdl, records } = synthesis;
  printWarnings(synthesis.report.warnings, terminal);
  const comparison = options.measure ? await measureSynthesis(synthesis, target) : undefined;
  const report = { ...synthesis.report, ...comparison };
  const stem = report.top.replace(/[^\p{L}\p{N}_$-]/gu, "_");
  const texts = {
    [`${stem}.${hdl.extension}`]: hdl.text,
    [`${stem}_tb.${hdl.extension}`]: testBenchFor(hdl, calls, options),
    [`${stem}.ys`]: yosysScript(hdl, target, stem),
    [`${stem}.sdc`]: sdcConstraints(hdl, target),
    [`${stem}.html`]: synthesis.page,
    "report.json": jsonText(report),
  };
  const outputs = new Map(
    Object.entries(texts).flatMap(([name, text]) => (text === undefined ? [] : [[join(options.output, name), text]])),
  );
  writeFiles(outputs);

  if (options.timePasses) printTimes(records, terminal);
  const written = [...outputs.keys()];
  terminal.out(
    options.json
      ? jsonText({ ...report, files: written })
      : `${summary(report)}${comparison ? sideBySide(comparison) : ""}wrote\n${table(written.map((file) => [file]))}`,
  );
}

function synthesisOf(
  files: string[],
  options: SynthOptions,
  terminal: Terminal,
): Promise<Job & Synthesis & { page?: string }> {
  if (!options.html) return synthesiseFiles(files, options, terminal);
  return withJob(files, options, terminal, async (job) => {
    const { synthesiseWithPage } = await import("../design-page.js");
    const { design, configuration, manager, source } = job;
    return {
      ...job,
      ...(await synthesiseWithPage(design, configuration, { ...manager, files, warnings: source.warnings() })),
    };
  });
}

function sideBySide({ estimated, measured }: SideBySide): string {
  const cells = Object.entries(measured.cells).sort(([, a], [, b]) => b - a);
  return `after Yosys\n${table([
    ["", "estimated", "measured"],
    ["area", estimated.area.toFixed(0), measured.area?.toFixed(0) ?? "-"],
    ["slack, ns", estimated.slack.toFixed(2), measured.slack?.toFixed(2) ?? "-"],
    ...cells.map(([cell, count]) => [cell, "", `${count}`]),
  ])}`;
}
