import { definePass } from "@wavestep/pass-manager";
import { verilogModule } from "./module.js";

export const verilog = definePass({
  name: "verilog",
  summary: "Prints the netlist as one module of Verilog-2005.",
  takes: "netlist",
  leaves: "hdl",
  prerequisites: ["controller"],
  run: (netlist) => ({ form: "hdl", netlist, language: "verilog", extension: "v", text: verilogModule(netlist) }),
});
