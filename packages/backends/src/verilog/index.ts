import { definePass } from "@wavestep/pass-manager";
import { printVerilog } from "./module.js";

export const verilog = definePass({
  name: "verilog",
  summary: "Prints the netlist as one file of Verilog-2005.",
  takes: "netlist",
  leaves: "hdl",
  prerequisites: ["controller"],
  run: printVerilog,
});
