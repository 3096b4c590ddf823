import type { Pass } from "@wavestep/pass-manager";
import { alap } from "./alap.js";
import { annealing } from "./annealing/index.js";
import { asap } from "./asap.js";
import { external } from "./external.js";
import { forceDirected } from "./force-directed/index.js";
import { ilp } from "./ilp/index.js";
import { list } from "./list.js";
import { random } from "./random.js";
import { rescheduling } from "./rescheduling.js";
import { sdc } from "./sdc/index.js";
import { staticList } from "./static-list.js";

export { lowerBound, type LatencyBounds } from "./graph/bounds.js";
export * from "./graph/chart.js";
export { checkSolution } from "./graph/check.js";
export * from "./graph/define.js";
export * from "./graph/drawing.js";
export * from "./graph/from-graph.js";
export * from "./graph/machine.js";
export * from "./graph/problem.js";
export * from "./graph/ready-list.js";
export * from "./graph/reservation-table.js";
export * from "./graph/result.js";
export * from "./graph/to-graph.js";

export const schedulers: readonly Pass[] = [
  asap,
  alap,
  list,
  staticList,
  forceDirected,
  rescheduling,
  annealing,
  sdc,
  ilp,
  random,
  external,
];
