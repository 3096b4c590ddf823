import { withRandomSteps } from "../given-calls.js";
import { verify, type VerifyOptions } from "../verify.js";
import { neededCalls, printTimes, printWarnings, synthesiseFiles } from "./job.js";
import type { CommonOptions } from "./options.js";
import { describeCall, describeSteps } from "./outcomes.js";
import { summary } from "./summary.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface SimOptions extends CommonOptions {
  readonly simulator: NonNullable<VerifyOptions["simulator"]>;
  readonly reference?: VerifyOptions["reference"];
  readonly random?: number;
  readonly vcd?: string;
}

/** Gives the reason if the hardware does not match its source. */
export async function sim(files: string[], options: SimOptions, terminal: Terminal): Promise<string | undefined> {
  const { simulator, maxCycles, vcd, stalls, random, reference } = options;
  const language = options.hdl ?? (simulator === "ghdl" ? "vhdl" : undefined);
  const {
    source,
    design,
    calls: given,
    hdl,
    report,
    records,
  } = await synthesiseFiles(
    files,
    { ...options, hdl: language, seed: random === undefined ? options.seed : undefined },
    terminal,
  );
  printWarnings(report.warnings, terminal);
  if (options.timePasses) printTimes(records, terminal);
  const { signature } = hdl.netlist;
  const calls = withRandomSteps(source, signature, given, options);
  const pieces: Uint8Array[] = [];
  const onWaveform = vcd === undefined ? undefined : (piece: Uint8Array) => void pieces.push(piece);
  const { outcomes, mismatch, unknownSteps } = await verify(source, hdl, neededCalls(calls, design, "sim"), {
    simulator,
    maxCycles,
    stalls,
    reference,
    onWaveform,
  }).finally(() => {
    if (vcd !== undefined && pieces.length > 0) writeFiles(new Map([[vcd, Buffer.concat(pieces)]]));
  });
  if (unknownSteps.length > 0) {
    const steps = `${unknownSteps.length} of ${outcomes.length} steps, the last being step ${unknownSteps.at(-1)}`;
    printWarnings([{ text: `the source shows metavalues in ${steps}; those bits are not compared` }], terminal);
  }

  const cycles = outcomes.reduce((sum, outcome) => sum + (outcome.cycles ?? 0), 0);
  if (options.json) {
    const readable = outcomes.map((it) => ({
      ...it,
      result: it.result ?? null,
      printed: Buffer.from(it.printed, "latin1").toString(),
    }));
    const result = readable.at(-1)?.result;
    terminal.out(
      jsonText({
        version: 1,
        top: report.top,
        simulator,
        matches: !mismatch,
        mismatch,
        result,
        cycles,
        calls: readable,
        report,
      }),
    );
  } else {
    for (const [index, outcome] of outcomes.entries()) {
      terminal.out(Buffer.from(outcome.printed.replace(/[^\n]$/, "$&\n"), "latin1"));
      if (!signature.stepping) terminal.out(describeCall(report.top, signature, calls?.[index] ?? {}, outcome));
    }
    if (signature.stepping) terminal.out(describeSteps(signature, calls ?? [], outcomes));
    const runs = `${outcomes.length} ${signature.stepping ? "steps" : "calls"}`;
    terminal.out(summary(report, outcomes.length > 1 ? `${cycles} in ${runs}` : `${cycles}`));
    if (!mismatch)
      terminal.out(
        `The RTL matches its source${reference === "ghdl" ? ", as GHDL runs it," : ""} in ${simulator === "builtin" ? "the built-in simulator" : simulator}.\n`,
      );
  }
  return mismatch && `the RTL does not match its source: ${mismatch}`;
}
