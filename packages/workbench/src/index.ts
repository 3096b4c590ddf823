export * from "./comparison/index.js";
