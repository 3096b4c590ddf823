import type { BenchWriter } from "../../bench.js";
import { Bench } from "./bench.js";
import { CallBench } from "./calls.js";
import { benchForCycles } from "./cycles.js";
import { benchForSteps } from "./steps.js";

export const vhdlBenches: BenchWriter = {
  name: (hdl) => new Bench(hdl).name,
  forCalls: (hdl, calls, options) => new CallBench(new Bench(hdl), calls, options).text(),
  forSteps: (hdl, steps, options) => benchForSteps(new Bench(hdl), steps, options),
  forCycles: (hdl, runs) => benchForCycles(new Bench(hdl), runs),
};
