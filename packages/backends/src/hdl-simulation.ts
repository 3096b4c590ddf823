import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { demand, present, type Hdl } from "@wavestep/ir";
import { defaultMaxCycles, type Call, type Outcome, type RunOptions, type Stimulus } from "@wavestep/simulator";
import { readBenchReport, readCycleReport } from "./bench-report.js";
import { waveformFile, type BenchWriter } from "./bench.js";
import { execute, inScratchFolder, type Command } from "./programs.js";
import { verilogBenches } from "./verilog/bench/index.js";
import { vhdlBenches } from "./vhdl/bench/index.js";

interface Simulator {
  readonly language: string;
  readonly version: Command;
  /** The last of them prints the report. */
  readonly commands: (hdl: Hdl, top: string, traces: boolean) => Command[];
}

const simulators = {
  icarus: {
    language: "verilog",
    version: ["iverilog", "-V"],
    commands: (_, top, traces) => [
      ["iverilog", "-g2005", ...(traces ? ["-DVCD"] : []), "-s", top, "-o", "bench", "design.v", "bench.v"],
      ["vvp", "-n", "bench"],
    ],
  },
  verilator: {
    language: "verilog",
    version: ["verilator", "--version"],
    commands: (_, top, traces) => [
      [
        "verilator",
        ...["--binary", "-j", "0", "-Wno-fatal", "-Wno-lint", "--unroll-count", "1", "--output-split", "20000"],
        ...(traces ? ["--trace", "-DVCD"] : []),
        ...["-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0", "--top-module", top, "-o", "bench", "design.v", "bench.v"],
      ],
      ["./obj_dir/bench"],
    ],
  },
  ghdl: {
    language: "vhdl",
    version: ["ghdl", "--version"],
    commands: (hdl, top, traces) => [
      ["ghdl", "-a", ghdlStandard(hdl), "design.vhd", "bench.vhd"],
      [
        "ghdl",
        "--elab-run",
        ghdlStandard(hdl),
        top,
        "--ieee-asserts=disable-at-0",
        "--max-stack-alloc=0",
        ...(traces ? [`--vcd=${waveformFile}`] : []),
      ],
    ],
  },
} satisfies Record<string, Simulator>;

export type HdlSimulator = keyof typeof simulators;

const benchWriters = new Map([
  ["verilog", verilogBenches],
  ["vhdl", vhdlBenches],
]);

export function ghdlStandard({ standard = "93" }: Hdl): string {
  return `--std=${standard.slice(-2)}`;
}

/** The language that a simulator runs, which is also the name of its back end. */
export function languageOf(simulator: HdlSimulator): string {
  return simulators[simulator].language;
}

/** Throws if it is not installed. */
export async function versionOf(simulator: HdlSimulator): Promise<string> {
  return (await execute(simulators[simulator].version, ".")).replace(/\s*(\(\))?\n.*/s, "");
}

/** The test bench for printed HDL, if there is a writer for its language. */
export function testBenchFor(hdl: Hdl, calls: readonly Call[], options: RunOptions = {}): string | undefined {
  const writer = benchWriters.get(hdl.language);
  return writer && writeBench(writer, hdl, calls, options);
}

function writeBench(
  writer: BenchWriter,
  hdl: Hdl,
  calls: readonly Call[],
  { maxCycles = defaultMaxCycles, stalls }: RunOptions,
): string {
  return writer[hdl.netlist.signature.stepping ? "forSteps" : "forCalls"](hdl, calls, { maxCycles, stalls });
}

/** Runs the emitted text itself, in a simulator on the `PATH`. */
export async function simulateHdl(
  hdl: Hdl,
  calls: readonly Call[],
  name: HdlSimulator,
  options: RunOptions = {},
): Promise<Outcome[]> {
  return readBenchReport(
    await run(hdl, name, (writer) => writeBench(writer, hdl, calls, options), options.onWaveform),
    hdl.netlist.signature,
  );
}

/** Drives the pins of the emitted text cycle by cycle, as `driveNetlist` does those of a netlist. */
export async function driveHdl(hdl: Hdl, runs: readonly Stimulus[], name: HdlSimulator): Promise<bigint[][]> {
  return readCycleReport(await run(hdl, name, (writer) => writer.forCycles(hdl, runs)));
}

function run(
  hdl: Hdl,
  name: HdlSimulator,
  benchOf: (writer: BenchWriter) => string,
  onWaveform?: RunOptions["onWaveform"],
): Promise<string> {
  const { language, commands }: Simulator = simulators[name];
  demand(hdl.language === language, `${name} runs ${language}, not ${hdl.language}`);
  const [writer, extension] = [present(benchWriters.get(language)), language === "vhdl" ? "vhd" : "v"];
  return inScratchFolder(
    Object.entries({ [`design.${extension}`]: hdl.text, [`bench.${extension}`]: benchOf(writer) }),
    async (folder) => {
      let printed = "";
      for (const command of commands(hdl, writer.name(hdl), onWaveform !== undefined))
        printed = await execute(command, folder);
      onWaveform?.(await readFile(join(folder, waveformFile)));
      // Icarus says that it has opened the file.
      return printed.replace(/^VCD info: .*\n/, "");
    },
  );
}
