import { existsSync } from "node:fs";
import { demand, sum, type Hdl, type Target } from "@wavestep/ir";
import { execute, inScratchFolder, MissingProgram } from "../programs.js";
import { longestPath } from "./fpga-timing.js";
import { sdcConstraints, statistics, topOf, yosysScript } from "./scripts.js";

/** What logic synthesis makes of a design. */
export interface Measurement {
  /** How many there are of each cell. */
  readonly cells: Readonly<Record<string, number>>;
  /** In the measure of the target's areas. Null for generic gates. */
  readonly area: number | null;
  /**
   * The worst slack in nanoseconds: from Yosys's cell timings on an FPGA, or from OpenSTA if the target has a Liberty file.
   * Null for generic gates, without `sta`, and on an FPGA if the design has multi-cycle paths or phase clocks.
   */
  readonly slack: number | null;
  /** On an FPGA, the cells of the path that has that slack, from the last. */
  readonly path?: string;
}

/** Runs the script and the constraints that `synth` writes. */
export async function measure(hdl: Hdl, target: Target): Promise<Measurement> {
  const { technology } = target;
  const library = technology.flow === "liberty" ? technology.library : undefined;
  demand(
    library === undefined || existsSync(library),
    `the cells of ${target.name} are not at ${library}; the target's "technology" says where they are`,
  );
  const isTimedByYosys = technology.flow === "xilinx" && !hdl.multiCyclePins?.size && !hdl.netlist.clocking;
  const flattening = [
    "setattr -mod -unset keep_hierarchy",
    "setattr -unset keep_hierarchy",
    "flatten",
    `hierarchy -top ${topOf(hdl)}`,
    statistics(target),
    ...(isTimedByYosys ? ["write_json design.json"] : []),
  ];
  const timing = [
    `read_liberty {${library}}`,
    "read_verilog design_gates.v",
    `link_design ${topOf(hdl)}`,
    "read_sdc design.sdc",
    "report_checks -digits 3",
  ];
  const files = {
    [`design.${hdl.extension}`]: hdl.text,
    "design.ys": yosysScript(hdl, target, "design") + flattening.join("\n"),
    "design.sdc": sdcConstraints(hdl, target),
    "design.tcl": timing.join("\n"),
  };
  return inScratchFolder(Object.entries(files), async (folder) => {
    const log = await execute(["yosys", "design.ys"], folder);
    const counts = readStatistics(log.slice(log.lastIndexOf("Number of cells")), target);
    if (!isTimedByYosys) return { ...counts, slack: library === undefined ? null : await slackIn(folder) };
    const { delay, listing } = await longestPath(folder, "design.json", topOf(hdl));
    return { ...counts, slack: Number((target.clock - delay).toFixed(3)), path: listing };
  });
}

/** Reads what Yosys's `stat` says of one module. */
export function readStatistics(text: string, { technology }: Target): Pick<Measurement, "cells" | "area"> {
  const counts = [...text.matchAll(/^ {5}(\S+) +(\d+)$/gm)].map(([, cell = "", count]): [string, number] => [
    cell,
    Number(count),
  ]);
  const weights =
    technology.flow === "xilinx" ? Object.entries(technology.areas).sort(([a], [b]) => b.length - a.length) : [];
  const weighed = sum(
    counts,
    ([cell, count]) => count * (weights.find(([prefix]) => cell.startsWith(prefix))?.[1] ?? 0),
  );
  const areas = { generic: null, xilinx: weighed, liberty: Number(/Chip area for .*: ([\d.]+)/.exec(text)?.[1] ?? 0) };
  return { cells: Object.fromEntries(counts), area: areas[technology.flow] };
}

/** OpenSTA goes on after an error, so its words are the only sign of one. */
async function slackIn(folder: string): Promise<number | null> {
  try {
    const log = await execute(["sta", "-no_splash", "-exit", "design.tcl"], folder);
    // An asynchronous reset has a group of paths of its own.
    const slacks = [...log.matchAll(/(-?[\d.]+) +slack/g)].map(([, slack]) => Number(slack));
    demand(
      slacks.length > 0 && !/^(Error|Warning)/m.test(log),
      `OpenSTA failed:\n${log.split("\n").slice(0, 10).join("\n")}`,
    );
    return Math.min(...slacks);
  } catch (error) {
    if (error instanceof MissingProgram) return null;
    throw error;
  }
}
