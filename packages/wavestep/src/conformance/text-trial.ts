import { spawnSync } from "node:child_process";
import { languageOf, simulateHdl, type HdlSimulator } from "@wavestep/backends";
import { getOrInsert, type Hdl } from "@wavestep/ir";
import type { Workload } from "@wavestep/pass-manager";
import { firstDifference, type Outcome } from "@wavestep/simulator";
import { failed, type Verdict } from "./verdict.js";

/** Each with its program, the quickest to start first. */
const simulators: readonly (readonly [HdlSimulator, string])[] = [
  ["icarus", "iverilog"],
  ["verilator", "verilator"],
  ["ghdl", "ghdl"],
];

const installed = new Map<string, boolean>();

function isInstalled(program: string): boolean {
  return getOrInsert(installed, program, () => !spawnSync(program, ["--version"]).error);
}

/** Runs what a back end has printed. It must do what its netlist does, in the same cycles. */
export async function tryText(hdl: Hdl, workload: Workload, modelled: readonly Outcome[]): Promise<Verdict> {
  if (typeof hdl.text !== "string") return failed("legality", "a back end must return its text");
  const suited = simulators.filter(([name]) => languageOf(name) === hdl.language);
  const [simulator] = suited.find(([, program]) => isInstalled(program)) ?? [];
  if (!simulator) {
    const lack =
      suited.length > 0
        ? `that needs ${suited.map(([, program]) => program).join(" or ")} on the PATH`
        : `Wavestep has no simulator for ${hdl.language}`;
    return { outcome: "passed", unchecked: `the text was never run, since ${lack}` };
  }

  try {
    const outcomes = await simulateHdl(hdl, workload.calls, simulator, workload);
    const [wanted, taken] = [modelled, outcomes].map((run) => run.map(({ cycles }) => cycles).join(", "));
    const lateness = wanted === taken ? undefined : `the calls take ${taken} cycles, not ${wanted}`;
    const difference = firstDifference(modelled, outcomes, hdl.netlist.signature) ?? lateness;
    return difference ? { ...failed("text", `in ${simulator}, ${difference}`), simulator } : { outcome: "passed" };
  } catch (error) {
    return { ...failed("text", error), simulator };
  }
}
