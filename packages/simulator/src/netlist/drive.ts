import type { Netlist } from "@wavestep/ir";
import { Circuit } from "./circuit.js";

/** For each cycle after a reset, what each input pin carries. */
export type Stimulus = readonly (readonly bigint[])[];

/** Drives a netlist that has no handshake. Gives what each output pin carries, for each cycle of all the runs. */
export function driveNetlist(netlist: Netlist, runs: readonly Stimulus[]): bigint[][] {
  const circuit = new Circuit(netlist);
  const inputs = netlist.pins.filter(({ direction }) => direction === "input");
  const outputs = netlist.pins.flatMap(({ direction }, index) => (direction === "output" ? index : []));
  return runs.flatMap((stimulus) => {
    circuit.reset();
    return stimulus.map((bits) => {
      for (const [index, { net }] of inputs.entries()) circuit.drive(net, bits[index] ?? 0n);
      circuit.clock();
      return outputs.map((index) => circuit.sample(index).bits);
    });
  });
}
