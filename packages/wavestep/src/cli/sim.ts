import type { Signature } from "@wavestep/ir";
import { bitsOf, numberOf, type Call, type Outcome } from "@wavestep/simulator";
import { synthesise } from "../synthesise.js";
import { verify, type VerifyOptions } from "../verify.js";
import { neededCalls, prepare, printTimes, printWarnings } from "./job.js";
import type { CommonOptions } from "./options.js";
import { summary } from "./summary.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface SimOptions extends CommonOptions {
  readonly simulator: NonNullable<VerifyOptions["simulator"]>;
  readonly vcd?: string;
}

/** The scalars of an array that a line shows. */
const shown = 16;

/** Gives the reason if the hardware does not match its source. */
export async function sim(files: string[], options: SimOptions, terminal: Terminal): Promise<string | undefined> {
  const { simulator, maxCycles, vcd } = options;
  const language = options.hdl ?? (simulator === "ghdl" ? "vhdl" : undefined);
  const { source, design, configuration, manager, calls } = await prepare(
    files,
    { ...options, hdl: language },
    terminal,
  );
  const { hdl, report, records } = await synthesise(design, configuration, manager);
  printWarnings(report.warnings, terminal);
  if (options.timePasses) printTimes(records, terminal);
  const pieces: Uint8Array[] = [];
  const onWaveform = vcd === undefined ? undefined : (piece: Uint8Array) => void pieces.push(piece);
  const { outcomes, mismatch } = await verify(source, hdl, neededCalls(calls, design, "sim"), {
    simulator,
    maxCycles,
    onWaveform,
  }).finally(() => {
    if (vcd !== undefined && pieces.length > 0) writeFiles(new Map([[vcd, Buffer.concat(pieces)]]));
  });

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
      terminal.out(describeCall(report.top, hdl.netlist.signature, calls?.[index] ?? {}, outcome));
    }
    terminal.out(summary(report, outcomes.length > 1 ? `${cycles} in ${outcomes.length} calls` : `${cycles}`));
    if (!mismatch)
      terminal.out(
        `The RTL matches its source in ${simulator === "builtin" ? "the built-in simulator" : simulator}.\n`,
      );
  }
  return mismatch && `the RTL does not match its source: ${mismatch}`;
}

function describeCall(top: string, signature: Signature, call: Call, { result, cycles, outputs }: Outcome): string {
  const given = signature.arguments.map((argument) => ({
    argument,
    numbers: bitsOf(call, argument).map((bits) => numberOf(bits, argument)),
  }));
  const operands = given.map(({ argument, numbers }) => (argument.kind === "value" ? `${numbers[0]}` : argument.name));
  const changes = given.flatMap(({ argument: { name, kind }, numbers }) => {
    const after = outputs[name];
    if (kind === "reference") return [`  *${name} = ${after?.[0]}\n`];
    if (!after || after.every((number, index) => number === numbers[index])) return [];
    return [`  ${name} = [${after.slice(0, shown).join(", ")}${after.length > shown ? ", ..." : ""}]\n`];
  });
  return `${top}(${operands.join(", ")})${result === undefined ? "" : ` = ${result}`} in ${cycles} cycle${cycles === 1 ? "" : "s"}\n${changes.join("")}`;
}
