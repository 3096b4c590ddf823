import { demand, type Edge, type Module, type Schedule, type Transition } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { simulate } from "@wavestep/simulator";

export const profile = defineAnalysis({
  name: "profile",
  summary: "How often the typical calls take each edge of a behaviour, or each transition of a schedule.",
  run(design: Module | Schedule, _, { workload }): ReadonlyMap<Edge | Transition, number> {
    demand(
      workload !== undefined && workload.calls.length > 0,
      "a profile needs calls of the design: give --args or --inputs",
    );
    const counts = new Map<Edge | Transition, number>();
    simulate(design, workload.calls, { ...workload, onTaken: (way) => counts.set(way, (counts.get(way) ?? 0) + 1) });
    return counts;
  },
});
