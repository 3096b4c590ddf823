import { demand, WavestepError, type Resource } from "@wavestep/ir";
import type { Awaitable } from "@wavestep/pass-manager";
import { latencyBounds, leastUnits, type LatencyBounds } from "../graph/bounds.js";
import { hasChoices, relaxedSelection, selectModules } from "./module-selection.js";
import { costOf, costTolerance, latencyOf, unitsOf, type Problem, type Solution } from "../graph/problem.js";
import { initiationInterval, initiationIntervalBound } from "../graph/repetition.js";
import { problemOf, type Selection, type Sketch } from "./sketch.js";

/** A graph scheduler with its options set. */
export interface Solver {
  readonly name: string;
  readonly deadline: number | undefined;
  readonly minimisesCost: boolean;
  readonly honoursMaxima: boolean;
  solve(problem: Problem): Awaitable<Solution>;
}

/** A solution, with how far it is from the best. */
export interface Result extends Pick<Solution, "start"> {
  readonly problem: Problem;
  readonly selection: Selection;
  readonly latency: number;
  /** The greatest of `bounds` and of what the scheduler proved. */
  readonly lowerBound: number;
  readonly bounds: LatencyBounds;
  readonly units: ReadonlyMap<Resource, number>;
  readonly cost: number;
  /** Under a deadline: no schedule costs less. */
  readonly costBound?: number;
  /** What the scheduler minimised. */
  readonly objective: "latency" | "cost";
  /** Whether it is proved that no schedule is better in that. */
  readonly optimal: boolean;
  /** For a loop: how soon this schedule can start again, and how soon any could. */
  readonly repetition?: { readonly interval: number; readonly lowerBound: number };
}

/** How long an error may take to find the least deadline. */
const secondsForAdvice = 3;

/** Selects modules, runs the scheduler, has `check` judge its answer, and measures that. */
export async function solveSketch(
  given: Sketch,
  solver: Solver,
  check: (problem: Problem, solution: Solution) => void,
): Promise<Result> {
  const sketch = { ...given, deadline: solver.deadline ?? given.deadline };
  const { deadline } = sketch;
  // Bounds come from the relaxed problem, so that they hold whichever modules are selected.
  const relaxed = problemOf(sketch, relaxedSelection(sketch));
  const bounds = latencyBounds(relaxed);
  const bound = Math.max(...Object.values(bounds));
  const selection = hasChoices(sketch) ? selectModules(sketch, Math.max(deadline ?? 0, bound)) : new Map();
  const problem = hasChoices(sketch) ? problemOf(sketch, selection) : relaxed;
  const refusal = `${solver.name} cannot honour a maximum distance; use sdc or ilp`;
  demand(problem.maxima.length === 0 || solver.honoursMaxima, refusal, problem.maxima[0]?.location);

  const isHopeless = deadline !== undefined && deadline < Math.max(bound, problem.criticalPath);
  const solution = isHopeless ? undefined : checked(problem, await solver.solve(problem), solver, check);
  if (!solution || latencyOf(solution) > (deadline ?? Infinity))
    throw await missedDeadline(problem, relaxed, bound, solver);

  const [latency, units] = [latencyOf(solution), unitsOf(solution)];
  const proved = problem === relaxed ? solution.proved : undefined;
  const lowerBound = Math.max(bound, proved?.latency ?? 0);
  const cost = costOf(units);
  const costBound =
    deadline === undefined ? undefined : Math.max(costOf(leastUnits(relaxed, deadline)), proved?.cost ?? 0);
  const verdict =
    costBound !== undefined && solver.minimisesCost
      ? ({ objective: "cost", optimal: cost <= costBound + costTolerance } as const)
      : ({ objective: "latency", optimal: latency === lowerBound } as const);
  const repetition =
    problem.carried.length > 0
      ? { interval: initiationInterval(problem, solution), lowerBound: initiationIntervalBound(relaxed) }
      : undefined;
  return {
    problem,
    selection,
    start: solution.start,
    latency,
    lowerBound,
    bounds,
    units,
    cost,
    costBound,
    ...verdict,
    repetition,
  };
}

function checked(
  problem: Problem,
  solution: Solution,
  { name }: Solver,
  check: (problem: Problem, solution: Solution) => void,
): Solution {
  try {
    check(problem, solution);
    return solution;
  } catch (fault) {
    if (!(fault instanceof WavestepError)) throw fault;
    throw new WavestepError(`${name} made an illegal schedule of ${problem.name}: ${fault.reason}`, fault.location);
  }
}

/** Only an exact search can say what the least possible deadline is, so this alone calls on a scheduler. */
async function missedDeadline(
  problem: Problem,
  relaxed: Problem,
  knownBound: number,
  { name }: Solver,
): Promise<WavestepError> {
  const { leastLatency } = await import("../ilp/search.js");
  const best = await leastLatency(problem, secondsForAdvice);
  const [found, deadline = 0] = [latencyOf(best), problem.deadline];
  const bound = Math.max(knownBound, (problem === relaxed && best.proved?.latency) || 0);
  const least = `the least possible is ${found === bound ? found : `between ${bound} and ${found}`}`;
  const reason =
    deadline < bound
      ? `a deadline of ${deadline} is impossible for ${problem.name}; ${least}`
      : `${name} finds no schedule of ${problem.name} within the deadline of ${deadline}; ${least}`;
  return new WavestepError(found <= deadline ? `${reason}, and ilp meets it` : reason, problem.location);
}
