import { farthest } from "@wavestep/analyses";
import { counted, present, type UnitLibrary } from "@wavestep/ir";
import { solveSketch, type Result, type Solver } from "../driver/result.js";
import { checkSolution } from "../graph/check.js";
import { bottleneckOf, type Bottleneck } from "./account.js";
import { sketchOfLoop, type LoopBody } from "./body.js";
import { stagesOf, type WoundLoop } from "./machine.js";
import { assignUnits } from "./units.js";

/**
 * Asks the loop scheduler for ever longer intervals until its schedule can be built. That one schedule has too many
 * stages, or no unit for each operation, proves nothing of the others at its interval, so it raises no lower bound.
 */
export async function searchInterval(
  body: LoopBody,
  solver: Solver,
  library: UnitLibrary,
  { least, stages: most }: { readonly least: number; readonly stages: number },
): Promise<{ wound: WoundLoop; result: Result; bottleneck: Bottleneck }> {
  let floor: Bottleneck = { kind: "pragma", text: "its pragma" };
  let [within, lowerBound] = [farthest, 1];
  for (;;) {
    const sketch = sketchOfLoop(body, library, within);
    const found = await solveSketch(
      { ...sketch, leastInterval: Math.max(least, sketch.leastInterval ?? 1) },
      solver,
      checkSolution,
    );
    const [{ problem }, repetition] = [found, present(found.repetition)];
    const solution = { start: found.start, interval: repetition.interval };
    const [stages, units] = [stagesOf(solution), assignUnits(problem, solution)];
    if (floor.kind === "pragma") lowerBound = repetition.lowerBound;
    if (stages > most) {
      lowerBound = Math.max(lowerBound, Math.ceil(problem.criticalPath / most));
      least = Math.max(solution.interval + 1, lowerBound);
      floor = { kind: "stages", text: `the limit of ${counted(most, "stage")}` };
    } else if (stages > within) {
      within = most;
    } else if (!units) {
      least = solution.interval + 1;
      floor = { kind: "binding", text: "the need to keep each operation on one unit" };
    } else {
      const result = { ...found, optimal: solution.interval === lowerBound, repetition: { ...repetition, lowerBound } };
      return { wound: { body, problem, solution, units }, result, bottleneck: bottleneckOf(result, floor) };
    }
  }
}
