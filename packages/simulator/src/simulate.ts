import type { Design } from "@wavestep/ir";
import type { Call, Outcome, RunOptions } from "./calls.js";
import { interpret } from "./interpreter.js";
import { simulateNetlist } from "./netlist/bench.js";

/**
 * Powers a design up, in whatever form it is, and makes the calls one after another. A binding runs as its schedule,
 * and HDL as its netlist.
 */
export function simulate(design: Design, calls: readonly Call[], options: RunOptions = {}): Outcome[] {
  if (design.form === "hdl") return simulateNetlist(design.netlist, calls, options);
  if (design.form === "netlist") return simulateNetlist(design, calls, options);
  return interpret(design.form === "binding" ? design.schedule : design, calls, options);
}
