import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { demand, WavestepError, type Hdl } from "@wavestep/ir";
import { defaultMaxCycles, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";
import { readBenchReport } from "./bench-report.js";
import { benchName, verilogTestBench } from "./verilog/test-bench.js";

type Command = readonly [program: string, ...operands: string[]];

interface Simulator {
  readonly language: string;
  readonly debianPackage: string;
  readonly compile: (top: string) => Command;
  readonly run: Command;
}

const simulators = {
  icarus: {
    language: "verilog",
    debianPackage: "iverilog",
    compile: (top) => ["iverilog", "-g2005", "-s", top, "-o", "bench", "design.v", "bench.v"],
    run: ["vvp", "-n", "bench"],
  },
  verilator: {
    language: "verilog",
    debianPackage: "verilator",
    compile: (top) => [
      "verilator",
      ...["--binary", "-j", "0", "-Wno-fatal", "-Wno-lint", "--unroll-count", "1", "--output-split", "20000"],
      ...["-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0", "--top-module", top, "-o", "bench", "design.v", "bench.v"],
    ],
    run: ["./obj_dir/bench"],
  },
} satisfies Record<string, Simulator>;

export type HdlSimulator = keyof typeof simulators;

/** The test bench for printed HDL, if there is a writer for its language. */
export function testBenchFor(
  hdl: Hdl,
  calls: readonly Call[],
  { maxCycles = defaultMaxCycles }: RunOptions = {},
): string | undefined {
  return hdl.language === "verilog" ? verilogTestBench(hdl.netlist, calls, maxCycles) : undefined;
}

/** Runs the emitted text itself, in a simulator on the `PATH`. */
export async function simulateHdl(
  hdl: Hdl,
  calls: readonly Call[],
  name: HdlSimulator,
  options: RunOptions = {},
): Promise<Outcome[]> {
  const simulator: Simulator = simulators[name];
  const bench = testBenchFor(hdl, calls, options);
  demand(
    bench !== undefined && hdl.language === simulator.language,
    `${name} runs ${simulator.language}, not ${hdl.language}`,
  );
  const folder = await mkdtemp(join(tmpdir(), "wavestep-"));
  try {
    await writeFile(join(folder, "design.v"), hdl.text);
    await writeFile(join(folder, "bench.v"), bench);
    await execute(simulator.compile(benchName(hdl.netlist)), folder, simulator);
    return readBenchReport(await execute(simulator.run, folder, simulator), hdl.netlist.signature);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function execute([program, ...operands]: Command, cwd: string, { debianPackage }: Simulator): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, operands, { cwd, encoding: "latin1", maxBuffer: Infinity }, (error, printed, complaints) => {
      if (!error) return resolve(printed);
      const absent = `${program} is not on the PATH; install it, on Debian with "apt-get install ${debianPackage}"`;
      const failed = `${program} failed:\n${(complaints || error.message).trim().split("\n").slice(0, 20).join("\n")}`;
      return reject(new WavestepError(error.code === "ENOENT" ? absent : failed));
    });
  });
}
