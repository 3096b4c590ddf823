export * from "./call-graph.js";
export * from "./cycle-bounds.js";
export * from "./dominators.js";
export * from "./points-to.js";
export * from "./views/index.js";
