export * from "./comparison.js";
export * from "./statistics.js";
export * from "./tables.js";
