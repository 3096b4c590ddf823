import { join } from "node:path";
import { testBenchFor } from "@wavestep/backends";
import { table } from "@wavestep/ir";
import { synthesise } from "../synthesise.js";
import { prepare, printTimes, printWarnings } from "./job.js";
import type { CommonOptions } from "./options.js";
import { summary } from "./summary.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface SynthOptions extends CommonOptions {
  readonly output: string;
}

export async function synth(files: string[], options: SynthOptions, terminal: Terminal): Promise<void> {
  const { design, configuration, calls = [{}], manager } = await prepare(files, options, terminal);
  const { hdl, report, records } = await synthesise(design, configuration, manager);
  printWarnings(report.warnings, terminal);
  const stem = join(options.output, report.top.replace(/[^\p{L}\p{N}_$-]/gu, "_"));
  const bench = testBenchFor(hdl, calls, options);
  const outputs = new Map([[`${stem}.${hdl.extension}`, hdl.text]]);
  if (bench !== undefined) outputs.set(`${stem}_tb.${hdl.extension}`, bench);
  outputs.set(join(options.output, "report.json"), jsonText(report));
  writeFiles(outputs);

  if (options.timePasses) printTimes(records, terminal);
  const written = [...outputs.keys()];
  terminal.out(
    options.json
      ? jsonText({ ...report, files: written })
      : `${summary(report)}wrote\n${table(written.map((file) => [file]))}`,
  );
}
