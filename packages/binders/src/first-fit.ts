import { Timeline, UnitLibrary } from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { bindRegisters } from "./first-fit-registers.js";
import { bindUnits } from "./first-fit-units.js";

/**
 * Greedy binding in the order of the states. On straight-line code that is the left-edge algorithm, and uses the fewest
 * units, and the fewest registers of each width. It does not weigh multiplexers. Fails if instances that stay in
 * flight round a loop cannot be fitted to the limits in that order.
 */
export const firstFitBinder = definePass({
  name: "first-fit-binder",
  summary: "Gives each operation the first free unit, and each value the first free register.",
  takes: "schedule",
  leaves: "binding",
  run(schedule, _, { target }) {
    const timelines = schedule.machines.map((machine) => new Timeline(machine));
    const units = bindUnits(timelines, new UnitLibrary(target, schedule.module));
    const registers = new Map(timelines.map((timeline) => [timeline.machine, bindRegisters(schedule, timeline)]));
    return { form: "binding", schedule, units, registers };
  },
});
