import type { Pass } from "@wavestep/pass-manager";
import { cliqueBinder, weightedCliqueBinder } from "./cliques/index.js";
import { coloringBinder } from "./coloring.js";
import { firstFitBinder } from "./first-fit.js";
import { greedyBinder } from "./greedy.js";
import { buses } from "./interconnect/buses.js";
import { registerFiles } from "./interconnect/register-files.js";
import { leftEdgeBinder } from "./left-edge.js";
import { matchingBinder } from "./matching.js";
import { exchangeBinder } from "./pairwise-exchange.js";
import { partitioners } from "./partitioning/index.js";

export { binderOptions, defineBinder, type BinderDefinition } from "./binder.js";
export type { Arrangement, Datapath } from "./datapath/datapath.js";
export type { Entity, Pool, Wire } from "./datapath/entities.js";
export type { Group, Needs } from "./datapath/group.js";

export const binders: readonly Pass[] = [
  firstFitBinder,
  leftEdgeBinder,
  cliqueBinder,
  weightedCliqueBinder,
  matchingBinder,
  greedyBinder,
  exchangeBinder,
  coloringBinder,
  buses,
  registerFiles,
  ...partitioners,
];
