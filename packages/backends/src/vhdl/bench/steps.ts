import { bitsOf, type Call } from "@wavestep/simulator";
import { reportMarker } from "../../bench-report.js";
import { complaints, inputPinOf, type BenchOptions } from "../../bench.js";
import { indent } from "../../layout.js";
import { put } from "../printing.js";
import { cycleLimit, failIf, type Bench } from "./bench.js";

/** The outputs are sampled before a step's last clock edge, and printed after it, so as to follow what the design prints. */
export function benchForSteps(bench: Bench, steps: readonly Call[], { maxCycles }: BenchOptions): string {
  const [{ netlist, names }, isFree] = [bench, bench.netlist.signature.stepping?.timing === "free"];
  const outputs = netlist.pins.flatMap((pin) =>
    pin.role === "output" ? { pin, seen: names.fresh(`seen_${pin.name}`) } : [],
  );
  const waiting = [
    "tick;",
    "wait for 1 ns;",
    "cycles := cycles + 1;",
    failIf(`cycles > ${cycleLimit(maxCycles)}`, complaints.endless(maxCycles)),
  ];
  const variables = outputs.map(({ pin, seen }) => `variable ${seen} : unsigned(${pin.net.width - 1} downto 0);`);
  const body = [
    "wait for 1 ns;",
    ...(isFree ? ["while ap_ready /= '1' loop", ...indent(waiting), "end loop;"] : []),
    ...outputs.map(({ pin, seen }) => `${seen} := ${bench.sample(pin)};`),
    "tick;",
    `${put(`\n${reportMarker} cycles `)} put(integer'image(cycles) & " result 0");`,
    ...outputs.map(({ seen }) => `${put(" ")} put_hex(${seen}); ${put(",")}`),
    put("\n"),
  ];
  const line = (step: Call): string => {
    const settings = netlist.signature.arguments.flatMap((argument) => {
      const pin = inputPinOf(netlist, argument);
      return pin ? bench.drive(pin, bench.number(bitsOf(step, argument)[0] ?? 0n, argument.width)) : [];
    });
    return [...settings, "step;"].join(" ");
  };
  const procedure = [
    "procedure step is",
    ...indent(["variable cycles : natural := 1;", ...variables]),
    "begin",
    ...indent(body),
    "end;",
  ];
  return bench.frame(
    [...bench.tick([]), ...procedure],
    [...(isFree ? ["tick;", "ap_rst <= '0';"] : []), ...steps.map(line)],
  );
}
