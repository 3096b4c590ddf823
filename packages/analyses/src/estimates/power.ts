import type { Binding, Schedule } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { z } from "zod";
import { area } from "./area.js";

/** Those of a two-input NAND. */
const transistorsPerGate = 4;

export const powerOptions = z.object({
  activity: z.number().min(0).max(1).default(0.5).describe("The share of the gates that switch in each cycle."),
});

export interface PowerEstimate {
  readonly gates: number;
  /** The gates that switch in each cycle. */
  readonly switching: number;
  /** The target's clock, in megahertz. */
  readonly frequency: number;
  /** In milliwatts. */
  readonly dynamic: number;
  /** What each part of the area takes of `dynamic`. */
  readonly parts: Readonly<Record<"units" | "registers" | "memories" | "multiplexers" | "logic" | "control", number>>;
  /** In picojoules. */
  readonly powerDelayProduct: number;
}

/** Gajski et al. 1992, §3.5, Eq. 3.19 and 3.20. The default activity is the book's safe bound. */
export const power = defineAnalysis({
  name: "power",
  summary: "The dynamic power at the target's clock, and the power-delay product.",
  options: powerOptions,
  run(design: Schedule | Binding, { activity }, { target, analyse }): PowerEstimate {
    const { transistors, gateEnergy, gateDelay } = target.estimates;
    const { total, units, registers, memories, multiplexers, logic, control } = analyse(area, design);
    const gatesIn = (size: number): number => (size * transistors) / transistorsPerGate;
    // Picojoules in each nanosecond are milliwatts.
    const powerOf = (size: number): number => (gateEnergy * activity * gatesIn(size)) / target.clock;
    return {
      gates: gatesIn(total),
      switching: activity * gatesIn(total),
      frequency: 1000 / target.clock,
      dynamic: powerOf(total),
      parts: {
        units: powerOf(units.area),
        registers: powerOf(registers.area),
        memories: powerOf(memories.area),
        multiplexers: powerOf(multiplexers.area),
        logic: powerOf(logic.area),
        control: powerOf(control.area),
      },
      powerDelayProduct: powerOf(total) * gateDelay,
    };
  },
});
