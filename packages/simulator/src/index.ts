export * from "./calls.js";
export * from "./inputs.js";
export * from "./simulate.js";
export * from "./netlist/drive.js";
export { Interpreter } from "./interpreter.js";
export * from "./netlist/stalls.js";
export { formatter } from "./printf.js";
