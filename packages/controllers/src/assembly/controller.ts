import type { Netlist } from "@wavestep/ir";
import { definePass, type PassContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { collapsings } from "../hierarchical/blocks.js";
import { withControlBlocks } from "../hierarchical/index.js";
import { withPhaseClocks } from "../phases/clocks.js";
import { Assembly } from "./assembly.js";

/** A finite-state machine with a datapath. On one clock it adds no cycle: a call takes as many as the states that it passes. */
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
    style: z
      .enum(["flat", "hierarchical"])
      .default("flat")
      .describe("One state machine for each process, or a hierarchy of control blocks that takes the same cycles."),
    collapsing: z
      .enum(collapsings)
      .default("connecting")
      .describe(
        "How a hierarchy merges the machines of conditionals that hold no loop: forks in one ring, or shared states.",
      ),
    steps: z
      .enum(["master", "phases"])
      .default("master")
      .describe("Whether every step is on the master clock, or step t is on phase t mod n of the target's clocking."),
  }),
  run(binding, { reset, style, collapsing, steps }, context) {
    const assembly = new Assembly(binding, context.target, steps === "phases");
    let netlist = assembly.build();
    const [{ clocking }, { counter }] = [context.target, assembly.phases];
    if (style === "hierarchical") netlist = withControlBlocks(netlist, assembly.controls, collapsing);
    if (clocking && counter) netlist = withPhaseClocks(netlist, clocking, counter, steps === "phases");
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
