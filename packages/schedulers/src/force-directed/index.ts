import { z } from "zod";
import { defineGraphScheduler } from "../graph/define.js";
import { latencyOf, unitsOf } from "../graph/problem.js";
import { peakCost, springs } from "./forces.js";
import { earliestOf, framesOf } from "./frames.js";
import { balance } from "./under-deadline.js";
import { deferByForce } from "./under-limits.js";

/**
 * Force-directed scheduling, in Paulin and Knight's form or in the simpler one of Gajski et al. 1992, §7.2.1. Under a
 * deadline, or with no limits, it minimises the units' cost; under limits alone, the latency. Heuristic. Where balancing
 * breaks a limit, such as a memory's ports, it defers by force instead, on the units that balancing asked for if it can.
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
  schedule(problem, options) {
    const forces = options.forces === "book" ? peakCost : springs;
    const isLimited = problem.resources.some(({ limit }) => limit < Infinity);
    if (isLimited && problem.deadline === undefined) return deferByForce(problem, forces);

    const deadline = problem.deadline ?? problem.criticalPath;
    const frames = framesOf(problem, deadline);
    balance(frames, forces);
    const units = [...unitsOf(earliestOf(frames))];
    if (units.every(([{ limit }, count]) => count <= limit)) return earliestOf(frames);
    const frugal = deferByForce(
      problem,
      forces,
      new Map(units.map(([resource, count]) => [resource, Math.min(count, resource.limit)])),
    );
    return latencyOf(frugal) <= deadline ? frugal : deferByForce(problem, forces);
  },
});
