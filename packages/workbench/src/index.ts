export * from "./comparison/index.js";
export * from "./html/index.js";
export * from "./sweep/index.js";
