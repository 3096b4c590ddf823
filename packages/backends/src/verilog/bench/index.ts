import type { BenchWriter } from "../../bench.js";
import { benchForCalls } from "./calls.js";
import { benchForCycles } from "./cycles.js";
import { benchName } from "./frame.js";
import { benchForSteps } from "./steps.js";

export const verilogBenches: BenchWriter = {
  name: ({ netlist }) => benchName(netlist),
  forCalls: benchForCalls,
  forSteps: benchForSteps,
  forCycles: benchForCycles,
};
