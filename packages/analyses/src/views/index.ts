import type { View } from "@wavestep/pass-manager";
import { estimateViews } from "../estimates/index.js";
import { cdfgView } from "./cdfg.js";
import { cyclesView } from "./cycles.js";
import { falsePathsView } from "./false-paths.js";
import { guardsView } from "./guards.js";
import { loopsView } from "./loops.js";
import { mutualExclusionView } from "./mutual-exclusion.js";
import { probabilitiesView } from "./probabilities.js";
import { statesView } from "./states.js";

export const views: readonly View[] = [
  cdfgView,
  guardsView,
  mutualExclusionView,
  falsePathsView,
  probabilitiesView,
  loopsView,
  statesView,
  cyclesView,
  ...estimateViews,
];
