export * from "./differential.js";
export * from "./exhaustion.js";
export * from "./file-test.js";
export * from "./preserved.js";
export * from "./random-branches.js";
export * from "./random-loops.js";
export { randomProgram, type RandomProgram } from "./random-program/index.js";
export * from "./scratch.js";
export * from "./tools.js";
