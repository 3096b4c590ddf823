import type { Netlist } from "@wavestep/ir";
import { definePass, type PassContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { Assembly } from "./assembly.js";

/** A finite-state machine with a datapath. It adds no cycle: a call takes as many as the states that it passes. */
export const controller = definePass({
  name: "controller",
  summary: "Builds the state machines, units, registers and multiplexers that a binding describes.",
  takes: "binding",
  leaves: "netlist",
  options: z.object({
    reset: z
      .enum(["synchronous", "asynchronous"])
      .default("synchronous")
      .describe("How ap_rst acts. It is active high. A design with fixed timing has only its own pins."),
  }),
  run(binding, { reset }, context) {
    const netlist = new Assembly(binding, context.target).build();
    warnOfPowerUp(netlist, context);
    return { ...netlist, reset: netlist.signature.stepping?.timing === "fixed" ? "none" : reset };
  },
});

/** Whether a design relies on a RAM's first contents, even if they are zeros, cannot be told from its netlist. */
function warnOfPowerUp({ cells }: Netlist, { target, warn }: PassContext): void {
  const rams = cells
    .filter((cell) => cell.kind === "ram")
    .filter(({ ports, contents }) => !contents && ports.some(({ write }) => write));
  if (target.technology.flow !== "liberty" || rams.length === 0) return;
  const names = rams.map(({ name }) => name).join(", ");
  warn(
    `the cells of ${target.name} have no value at power-up, so each word of ${names} must be written before it is read`,
    rams[0]?.location,
  );
}
