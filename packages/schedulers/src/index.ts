import type { Pass } from "@wavestep/pass-manager";
import { alap } from "./alap.js";
import { annealing } from "./annealing/index.js";
import { asap } from "./asap.js";
import { external } from "./external.js";
import { forceDirected } from "./force-directed/index.js";
import { guardedList } from "./guarded-list/index.js";
import { ilp } from "./ilp/index.js";
import { list } from "./list.js";
import { loopDirected } from "./loop-directed.js";
import { loopWinding } from "./loop-winding/index.js";
import { moduloIlp } from "./modulo-ilp/index.js";
import { modulo } from "./modulo/index.js";
import { pathBased } from "./path-based/index.js";
import { random } from "./random.js";
import { relativeScheduling } from "./relative/index.js";
import { rescheduling } from "./rescheduling.js";
import { sdc } from "./sdc/index.js";
import { segmentBased, segmentMarks } from "./segment-based/index.js";
import { staticList } from "./static-list.js";
import { wavesched } from "./wavesched/index.js";

export { lowerBound, type LatencyBounds } from "./graph/bounds.js";
export * from "./views/chart.js";
export { checkSolution } from "./graph/check.js";
export * from "./driver/define.js";
export * from "./views/drawing.js";
export * from "./driver/from-graph.js";
export * from "./driver/machine.js";
export * from "./graph/problem.js";
export * from "./graph/ready-list.js";
export * from "./graph/reservation-table.js";
export * from "./driver/result.js";
export * from "./views/to-graph.js";
export * from "./views/to-ssp.js";
export { defineStateMarker, type StateMarkerDefinition } from "./marking/define.js";
export type { MarkedFlow, PathLimit, Trial } from "./marking/marked-flow.js";
export type { Place, Places, Start } from "./marking/places.js";
export type { Exit } from "./marking/segment.js";
export { intervalBounds, leastInterval, type IntervalBounds } from "./graph/repetition.js";
export * from "./loop-winding/define.js";
export { scheduleProcesses } from "./loop-winding/wound.js";
export { listSchedule } from "./list.js";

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
  guardedList,
  pathBased,
  loopDirected,
  segmentBased,
  wavesched,
];

/** Transforms that need a scheduler's workings. */
export const schedulingTransforms: readonly Pass[] = [segmentMarks, relativeScheduling, loopWinding];

export const loopSchedulers: readonly Pass[] = [modulo, moduloIlp];
