import type { Hdl } from "@wavestep/ir";
import type { Stimulus } from "@wavestep/simulator";
import { reportMarker } from "../../bench-report.js";
import { literal, VerilogNames } from "../names.js";
import { frame, task } from "./frame.js";

export function benchForCycles({ netlist }: Hdl, runs: readonly Stimulus[]): string {
  const names = new VerilogNames(netlist);
  const [inputs = [], outputs = []] = ["input", "output"].map((side) =>
    netlist.pins.filter(({ direction }) => direction === side),
  );
  const [name, format] = [names.fresh("cycle"), `"\\n${reportMarker} outputs${" %h".repeat(outputs.length)}\\n"`];
  const step = [`#1 $write(${[format, ...outputs.map((pin) => names.of(pin))].join(", ")});`, "@(negedge ap_clk);"];
  const run = (stimulus: Stimulus): string[] => [
    "ap_rst = 1'b1; @(negedge ap_clk); ap_rst = 1'b0;",
    ...stimulus.map((bits) =>
      [
        ...inputs.map((pin, index) => `${names.of(pin)} = ${literal(bits[index] ?? 0n, pin.net.width)};`),
        `${name};`,
      ].join(" "),
    ),
  ];
  return frame(netlist, names, task(name, step), ["@(posedge ap_clk);", ...runs.flatMap(run)]);
}
