import type { Hdl } from "@wavestep/ir";
import { bitsOf, type Call } from "@wavestep/simulator";
import { reportMarker } from "../../bench-report.js";
import { complaints, inputPinOf, type BenchOptions } from "../../bench.js";
import { indent } from "../../layout.js";
import { literal, range, VerilogNames } from "../names.js";
import { failIf, frame, task } from "./frame.js";

/** The outputs are sampled before a step's last clock edge, and printed after it, so as to follow what the design prints. */
export function benchForSteps({ netlist }: Hdl, steps: readonly Call[], { maxCycles }: BenchOptions): string {
  const [names, isFree] = [new VerilogNames(netlist), netlist.signature.stepping?.timing === "free"];
  const [name, cycles, fall] = [names.fresh("step"), names.fresh("cycles"), `@(negedge ${names.clock});`];
  const outputs = netlist.pins.flatMap((pin) =>
    pin.role === "output" ? { pin, seen: names.fresh(`seen_${pin.name}`) } : [],
  );
  const waiting = [
    fall,
    `#1 ${cycles} = ${cycles} + 1;`,
    ...failIf(`${cycles} > 64'd${maxCycles}`, complaints.endless(maxCycles)),
  ];
  const format = `"\\n${reportMarker} cycles %0d result 0${" %h,".repeat(outputs.length)}\\n"`;
  const body = [
    `#1 ${cycles} = 1;`,
    ...(isFree ? ["while (ap_ready !== 1'b1) begin", ...indent(waiting), "end"] : []),
    ...outputs.map(({ pin, seen }) => `${seen} = ${names.of(pin)};`),
    fall,
    `$write(${[format, cycles, ...outputs.map(({ seen }) => seen)].join(", ")});`,
  ];
  const line = (step: Call): string => {
    const settings = netlist.signature.arguments.flatMap((argument) => {
      const pin = inputPinOf(netlist, argument);
      return pin ? `${names.of(pin)} = ${literal(bitsOf(step, argument)[0] ?? 0n, argument.width)};` : [];
    });
    return [...settings, `${name};`].join(" ");
  };
  const declarations = [
    `reg [63:0] ${cycles};`,
    ...outputs.map(({ pin, seen }) => `reg ${range(pin.net.width)}${seen};`),
  ];
  const start = isFree ? [`@(posedge ${names.clock});`, fall, "ap_rst = 1'b0;"] : ["#1;"];
  return frame(netlist, names, [...declarations, "", ...task(name, body)], [...start, ...steps.map(line)]);
}
