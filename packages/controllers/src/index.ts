import type { Pass } from "@wavestep/pass-manager";
import { architecture } from "./architecture.js";
import { controller } from "./assembly/controller.js";
import { multiplexerTrees } from "./multiplexer-trees.js";
import { portRegisters } from "./port-registers.js";
import { stateEncoding } from "./state-encoding.js";
import { stateMinimization } from "./state-minimization.js";

export { firstDeparture } from "./tables/equivalence.js";
export { netlistOfTable } from "./tables/hardware.js";
export { parseKiss2, printKiss2, readKiss2 } from "./tables/kiss2.js";
export { minimizeTable, type Minimized } from "./tables/minimize.js";
export { tableOfController } from "./tables/of-controller.js";
export { cubesMeet, type Row, type StateTable } from "./tables/table.js";
export { walksThrough } from "./tables/walks.js";

export const controllers: readonly Pass[] = [
  controller,
  stateMinimization,
  stateEncoding,
  multiplexerTrees,
  portRegisters,
  architecture,
];
