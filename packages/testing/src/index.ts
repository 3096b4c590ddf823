export * from "./differential.js";
export * from "./file-test.js";
export { randomProgram, type RandomProgram } from "./random-program/index.js";
export * from "./scratch.js";
export * from "./tools.js";
