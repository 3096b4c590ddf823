import { cellOutputs, definePass, WavestepError, type Cell, type Netlist } from "wavestep";
import { printCell } from "./cells.js";
import { escaped, Nets } from "./nets.js";

/**
 * Prints a netlist as one flat module of Verilog-2005, cell by cell. A back end decides nothing: the netlist has
 * every register and multiplexer already. This one takes a design that is called, with one clock and a plain reset.
 */
export default definePass({
  name: "NAME",
  summary: "Prints the netlist as one flat module of Verilog, cell by cell.",
  takes: "netlist",
  leaves: "hdl",
  prerequisites: ["controller"],
  run(netlist) {
    const { signature, clocking, reset = "synchronous" } = netlist;
    // A pass refuses what it cannot do, and says why.
    if (signature.stepping || clocking || reset !== "synchronous") {
      throw new WavestepError("NAME prints only designs that are called, with one clock and a synchronous reset");
    }
    // For the languages "verilog" and "vhdl", Wavestep writes a test bench, and can simulate the text.
    return { form: "hdl", netlist, language: "verilog", extension: "v", text: printModule(netlist) };
  },
});

function printModule(netlist: Netlist): string {
  const { name, pins, cells } = netlist;
  const nets = new Nets();
  const ports = pins.map((pin) => `  ${pin.direction} wire [${pin.net.width - 1}:0] ${escaped(pin.name)}`);
  const connections = pins.map((pin) =>
    pin.direction === "input"
      ? `assign ${nets.of(pin.net)} = ${escaped(pin.name)};`
      : `assign ${escaped(pin.name)} = ${nets.of(pin.net)};`,
  );
  const inputs = pins.flatMap((pin) => (pin.direction === "input" ? [pin.net] : []));
  const linesFor = (...kinds: Cell["kind"][]): string[] =>
    cells.filter(({ kind }) => kinds.includes(kind)).flatMap((cell) => printCell(cell, nets));
  const body = [
    ...[...inputs, ...cells.flatMap(cellOutputs)].map((net) => `wire [${net.width - 1}:0] ${nets.of(net)};`),
    ...connections,
    ...linesFor("ram"),
    ...linesFor("controller", "register", "multiplexer", "logic", "lookup"),
    // The prints of one cycle must keep their order, so they share a process.
    "always @(posedge ap_clk) if (!ap_rst) begin",
    ...linesFor("printer").map((line) => `  ${line}`),
    "end",
  ];
  return [
    `module ${escaped(name)}(`,
    ["  input wire ap_clk", "  input wire ap_rst", ...ports].join(",\n"),
    ");",
    ...body.map((line) => `  ${line}`),
    "endmodule\n",
  ].join("\n");
}
