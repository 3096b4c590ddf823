import type { Stimulus } from "@wavestep/simulator";
import { reportMarker } from "../../bench-report.js";
import { indent } from "../../layout.js";
import { put } from "../printing.js";
import type { Bench } from "./bench.js";

export function benchForCycles(bench: Bench, runs: readonly Stimulus[]): string {
  const [inputs = [], outputs = []] = ["input", "output"].map((side) =>
    bench.netlist.pins.filter(({ direction }) => direction === side),
  );
  const report = [
    put(`\n${reportMarker} outputs`),
    ...outputs.map((pin) => `${put(" ")} put_hex(${bench.sample(pin)});`),
    put("\n"),
  ];
  const run = (stimulus: Stimulus): string[] => [
    "ap_rst <= '1'; tick; ap_rst <= '0';",
    ...stimulus.map((bits) =>
      [...inputs.map((pin, index) => bench.drive(pin, bench.number(bits[index] ?? 0n, pin.net.width))), "cycle;"].join(
        " ",
      ),
    ),
  ];
  return bench.frame(
    [...bench.tick([]), "procedure cycle is begin", ...indent(["wait for 1 ns;", ...report, "tick;"]), "end;"],
    runs.flatMap(run),
  );
}
