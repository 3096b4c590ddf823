export * from "@wavestep/analyses";
export { simulateHdl, testBenchFor, type HdlSimulator } from "@wavestep/backends";
export * from "@wavestep/frontends";
export * from "@wavestep/ir";
export {
  defineAnalysis,
  definePass,
  defineTransform,
  runPipeline,
  type Analysis,
  type AnalysisContext,
  type AnalysisDefinition,
  type Declaration,
  type ManagerOptions,
  type Pass,
  type PassContext,
  type PassDefinition,
  type PassRecord,
  type Pipeline,
  type PipelineResult,
  type Registry,
  type TransformDefinition,
} from "@wavestep/pass-manager";
export {
  defineGraphScheduler,
  Problem,
  ReadyList,
  ReservationTable,
  type Dependence,
  type GraphSchedulerDefinition,
  type Solution,
  type Task,
} from "@wavestep/schedulers";
export { firstDifference, readCalls, simulate, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";
export { z } from "zod";
export { configure, type Configuration, type Settings } from "./configure.js";
export type { Report } from "./report.js";
export { synthesise, type Synthesis } from "./synthesise.js";
export { verify, type Verification, type VerifyOptions } from "./verify.js";
