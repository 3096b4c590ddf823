export { BddManager, mostVariables } from "./manager.js";
export { FALSE, NodeBudgetExceeded, not, TRUE, type Bdd } from "./nodes.js";
