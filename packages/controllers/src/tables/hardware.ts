import {
  constant,
  getOrInsert,
  newValue,
  present,
  type ControlState,
  type Netlist,
  type Operand,
  type Pin,
} from "@wavestep/ir";
import { high, low, Wiring } from "../wiring.js";
import type { StateTable } from "./table.js";

/**
 * A table as hardware, with the pins `inputs` and `outputs`, whose leftmost columns are their highest bits. Where the
 * table does not say, an output is 0 and the state stays.
 */
export function netlistOfTable({ name, inputs, outputs, states, rows, codes }: StateTable): Netlist {
  const [wiring, net] = [new Wiring(), newValue("inputs", inputs)];
  const controls = new Map(
    states.map((state): [string, ControlState] => [
      state,
      { name: state, output: newValue(`in.${state}`, 1), transitions: [] },
    ]),
  );
  const bitsOf = (digits: string): Operand => constant(BigInt(`0b${digits}`), inputs);
  const matches = (cube: string): Operand => {
    if (!/[01]/.test(cube)) return high;
    const label = cube.replaceAll("-", "x");
    const cared = cube.includes("-")
      ? wiring.compute("and", [net, bitsOf(cube.replaceAll("0", "1").replaceAll("-", "0"))], "cared")
      : net;
    return wiring.compute("eq", [cared, bitsOf(cube.replaceAll("-", "0"))], `is.${label}`);
  };
  const terms = new Map<number, Set<Operand>>();
  for (const { input, state, next, output } of rows) {
    const [from, condition] = [present(controls.get(state)), matches(input)];
    if (next !== undefined) from.transitions.push({ condition, target: present(controls.get(next)) });
    for (const [column, digit] of [...output].entries()) {
      if (digit === "1")
        getOrInsert(terms, column, () => new Set()).add(wiring.both(from.output, condition, `row.${state}`));
    }
  }
  wiring.add({
    kind: "controller",
    name: "state",
    states: [...controls.values()],
    encoding: codes && states.map((state) => present(codes.get(state))),
  });

  const sumOf = (products: readonly Operand[], label: string): Operand => {
    const half = products.length >> 1;
    return half === 0
      ? (products[0] ?? low)
      : wiring.compute("or", [sumOf(products.slice(0, half), label), sumOf(products.slice(half), label)], label);
  };
  const bits = Array.from({ length: outputs }, (_, column) =>
    sumOf([...(terms.get(column) ?? [])], `output${outputs - 1 - column}`),
  );
  const pins: Pin[] = [];
  if (inputs > 0) pins.push({ direction: "input", role: "input", name: "inputs", net });
  if (outputs > 0)
    pins.push({ direction: "output", role: "output", name: "outputs", net: wiring.join(bits.reverse(), "all") });
  return { form: "netlist", name, signature: { arguments: [], result: undefined }, pins, cells: wiring.finish(pins) };
}
