import { expect, it } from "vitest";
import { checkAcceptance } from "./acceptance.js";
import { requireTool } from "./tools.js";

const verilog = (body, heading = "") => ({
  language: "verilog",
  extension: "v",
  top: "f",
  text: `${heading}module f(input wire [1:0] a, output wire [1:0] y);\n${body}\nendmodule\n`,
});
const unlinted = (rule, body) => verilog(body, `// verilator lint_off ${rule}\n`);

it.for([
  ["a wrong width", verilog("assign y = a[0];"), /Warning-WIDTH/],
  ["a latch", unlinted("LATCH", "reg [1:0] q; always @* if (a[0]) q = a; assign y = q;"), /yosys failed.*latch/s],
  ["a loop", unlinted("UNOPTFLAT", "assign y = y + a;"), /yosys failed.*logic loop/s],
  ["VHDL that is not", { language: "vhdl", extension: "vhd", top: "f", text: "entity f is end g;" }, /ghdl failed/],
])("refuses %s", async ([, hdl, message], { skip }) => {
  for (const program of ["verilator", "yosys", "ghdl"]) requireTool(program, skip);
  await expect(checkAcceptance(hdl)).rejects.toThrow(message);
});
