import { z } from "zod";
import { defineGraphScheduler } from "../driver/define.js";
import { costHorizon, latencyOf, unitsOf } from "../graph/problem.js";
import { peakCost, springs } from "./forces.js";
import { earliestOf, framesOf } from "./frames.js";
import { balance } from "./under-deadline.js";
import { deferByForce } from "./under-limits.js";

/**
 * Force-directed scheduling, in the form of Paulin and Knight 1989 or in the simpler one of Gajski et al. 1992, §7.2.1.
 * Under a deadline, or with no limits, it minimises the units' cost; under limits alone, the latency. Heuristic. Where
 * balancing breaks a limit, such as a memory's ports, it defers by force instead, on the units that balancing asked for
 * if it can.
 */
export const forceDirected = defineGraphScheduler({
  name: "force-directed",
  summary: "Spreads the operations of each kind evenly over the steps.",
  minimisesCost: true,
  options: z.object({
    forces: z
      .enum(["paulin-knight", "book"])
      .default("paulin-knight")
      .describe("Springs, or the rise in each kind's peak."),
  }),
  schedule(problem, options, context) {
    const forces = options.forces === "book" ? peakCost : springs;
    const deadline = costHorizon(problem);
    if (deadline === undefined) return deferByForce(problem, forces);
    const frames = framesOf(problem, deadline);
    balance(frames, forces);
    const units = [...unitsOf(earliestOf(frames))];
    if (units.every(([{ limit }, count]) => count <= limit)) return earliestOf(frames);
    const frugal = deferByForce(
      problem,
      forces,
      new Map(units.map(([resource, count]) => [resource, Math.min(count, resource.limit)])),
    );
    if (latencyOf(frugal) <= deadline) return frugal;
    context.note(
      `${problem.name} could not be balanced within its limits, so it was scheduled for latency, not for cost`,
    );
    return deferByForce(problem, forces);
  },
});
