export {
  // Checks.
  checkAcceptance,
  checkAgainstSource,
  checkPreserved,
  checkRandomProgram,
  runFileTest,
  // Random inputs.
  everyNarrowCall,
  loopCalls,
  randomBranches,
  randomGraph,
  randomLoops,
  randomProgram,
  stressTargets,
} from "@wavestep/testing";
export type { BranchOptions, DifferentialOptions, GraphOptions, RandomProgram } from "@wavestep/testing";
export { checkConformance, type ConformanceOptions } from "./conformance/index.js";
export type { Conformance, ConformanceFailure, PassConformance, Tally } from "./conformance/report.js";
export type { Check } from "./conformance/verdict.js";
