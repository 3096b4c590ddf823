import type { Pass } from "@wavestep/pass-manager";
import { verilog } from "./verilog/index.js";
import { vhdl } from "./vhdl/index.js";

export {
  driveHdl,
  ghdlStandard,
  languageOf,
  simulateHdl,
  testBenchFor,
  versionOf,
  type HdlSimulator,
} from "./hdl-simulation.js";
export { measure, readStatistics, type Measurement } from "./logic-synthesis/measure.js";
export { mappingCommands, sdcConstraints, statistics, topOf, yosysScript } from "./logic-synthesis/scripts.js";
export { execute, inScratchFolder, MissingProgram } from "./programs.js";

export const backends: readonly Pass[] = [verilog, vhdl];
export { routingAllowance } from "./logic-synthesis/fpga-timing.js";
