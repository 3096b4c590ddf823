import type { Pass } from "@wavestep/pass-manager";
import { verilog } from "./verilog/index.js";

export * from "./hdl-simulation.js";

export const backends: readonly Pass[] = [verilog];
