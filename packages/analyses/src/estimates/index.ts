import type { View } from "@wavestep/pass-manager";
import { areaView } from "./area-view.js";
import { delayView } from "./delay-view.js";
import { powerView } from "./power-view.js";

export { area, type AreaEstimate } from "./area.js";
export { delay, type DelayEstimate, type PathStep, type TimedPath } from "./delay.js";
export { power, type PowerEstimate } from "./power.js";

export const estimateViews: readonly View[] = [areaView, delayView, powerView];
