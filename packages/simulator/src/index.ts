export * from "./calls.js";
export * from "./inputs.js";
export * from "./simulate.js";
