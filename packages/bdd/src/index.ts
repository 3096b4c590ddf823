export { consultations, cover, someCube, waysToTrue } from "./cover.js";
export { BddManager, mostVariables, type Cube, type Decision } from "./manager.js";
export { FALSE, NodeBudgetExceeded, not, TRUE, type Bdd } from "./nodes.js";
