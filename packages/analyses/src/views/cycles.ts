import { formatLocation, isExchange, operationsOf, present, table } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { cycleOptions, cycles } from "../cycles/index.js";
import { byProcess } from "./by-process.js";
import { inexactNote } from "./wording.js";

const finite = (count: number): number | null => (count < Infinity ? count : null);

export const cyclesView = defineView({
  name: "cycles",
  summary: "Estimates the best, the worst and the expected cycles of the pipeline's schedule.",
  takes: "schedule",
  options: cycleOptions,
  async show(schedule, options, { analyse }) {
    const { probabilities, machines } = await analyse(cycles, schedule, options);
    const mayStall = operationsOf(schedule.module).some(isExchange) || Boolean(schedule.module.peers?.length);
    const stallNote = mayStall
      ? "These leave out the cycles in which it waits for a stream or for another thread.\n"
      : "";
    return byProcess(schedule.module, (process) => {
      const { least, most, expected, exact, unbounded } = present(machines.get(process));
      const cause = unbounded
        ? `no bound is known for the loop at ${formatLocation(unbounded.location)}`
        : "a callee is";
      const rows = [
        ["best", `${finite(least) ?? "it never returns"}`],
        ["worst", `${finite(most) ?? `unbounded: ${cause}`}`],
        ["expected", `${finite(Number(expected.toFixed(2))) ?? "unbounded"}, from the ${probabilities}`],
      ];
      return {
        text: `${process.name}: cycles of one call\n${table(rows)}${exact ? "" : inexactNote}${stallNote}`,
        data: {
          exact: exact && !mayStall,
          best: finite(least),
          worst: finite(most),
          expected: finite(expected),
          probabilities,
          loop: unbounded?.location,
        },
      };
    });
  },
});
