import { demand, isStream, neededCells, withInputs, type Operand, type OutputRole, type Pin } from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { low, Wiring } from "./wiring.js";

/** Each output that gets a register, with its value after a reset if it is control. `ap_return` has one already. */
const registered: Partial<Record<OutputRole, { reset?: bigint }>> = {
  done: { reset: 0n },
  ready: { reset: 0n },
  idle: { reset: 1n },
  valid: { reset: 0n },
  output: {},
};

/**
 * xTractor's input and output buffers (Ellervee 2000, Appendix A). Each side adds a cycle to a call. The pins of arrays
 * get none, since their words must come one cycle after their addresses.
 */
export const portRegisters = definePass({
  name: "port-registers",
  summary: "Puts registers on the pins of the handshake, the scalars and the references.",
  takes: "netlist",
  leaves: "netlist",
  prerequisites: ["controller"],
  options: z.object({
    inputs: z.boolean().default(true).describe("Whether ap_start and the arguments get registers."),
    outputs: z.boolean().default(true).describe("Whether the outputs do."),
  }),
  run(netlist, { inputs, outputs }) {
    if (!inputs && !outputs) return "unchanged";
    const wiring = new Wiring();
    const [start, ready] = ["start", "ready"].map((role) => netlist.pins.find((pin) => pin.role === role)?.net);
    demand(start !== undefined && ready !== undefined, "port-registers needs a design with a handshake");
    demand(!netlist.signature.arguments.some(isStream), "port-registers cannot delay the handshake of a stream");
    const delayed = (name: string, data: Operand, reset?: bigint): Operand => wiring.delay(data, `${name}.reg`, reset);

    // The caller holds ap_start until it sees ap_ready. Until then, that must not start another call.
    const lateReady = outputs ? delayed("ap_ready", ready, 0n) : low;
    const isOld = wiring.compute("or", [inputs ? ready : low, lateReady], "call_ends");
    const begins = wiring.both(start, wiring.not(isOld, "may_start"), "call_begins");
    const inside = new Map<Operand, Operand>([[start, inputs ? delayed("ap_start", begins, 0n) : begins]]);
    for (const { role, name, net } of inputs ? netlist.pins : [])
      if (role === "input") inside.set(net, delayed(name, net));
    const replace = (net: Operand): Operand => inside.get(net) ?? net;

    const pins = netlist.pins.map((pin): Pin => {
      if (pin.direction === "input") return pin;
      const net =
        pin.role === "idle" && inputs ? wiring.both(pin.net, wiring.not(begins, "no_call"), "idle") : replace(pin.net);
      const kind = outputs ? registered[pin.role] : undefined;
      return { ...pin, net: !kind ? net : pin.net === ready ? lateReady : delayed(pin.name, net, kind.reset) };
    });
    const cells = [...netlist.cells.map((cell) => withInputs(cell, replace)), ...wiring.cells];
    return { ...netlist, pins, cells: neededCells({ pins, cells }) };
  },
});
