export * from "./comparison.js";
export * from "./statistics.js";
export * from "./tables.js";
export * from "./formats/index.js";
