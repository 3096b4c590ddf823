import { demand, WavestepError, WrongResultError, type Resource } from "@wavestep/ir";
import type { Awaitable } from "@wavestep/pass-manager";
import { latencyBounds, leastUnits, type LatencyBounds } from "../graph/bounds.js";
import { hasChoices, relaxedSelection, selectModules } from "./module-selection.js";
import {
  costOf,
  costTolerance,
  latencyOf,
  unitsOf,
  type LoopSolution,
  type Problem,
  type Solution,
} from "../graph/problem.js";
import { initiationInterval, intervalBounds, type IntervalBounds } from "../graph/repetition.js";
import { problemOf, type Selection, type Sketch } from "./sketch.js";

/** A graph scheduler with its options set. */
export interface Solver {
  readonly name: string;
  readonly deadline: number | undefined;
  readonly minimisesCost: boolean;
  readonly honoursMaxima: boolean;
  /** Whether it takes each graph as a loop, and seeks the least interval. */
  readonly isCyclic: boolean;
  solve(problem: Problem): Awaitable<Solution>;
}

/** A solution, with how far it is from the best. */
export interface Result extends Pick<Solution, "start" | "interval"> {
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
  readonly objective: "latency" | "cost" | "interval";
  /** Whether it is proved that no schedule is better in that. */
  readonly optimal: boolean;
  /** For a loop: how soon this schedule can start again, and how soon any could. */
  readonly repetition?: { readonly interval: number; readonly lowerBound: number; readonly bounds: IntervalBounds };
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

  return measure(problem, solution, { relaxed, selection, bounds }, solver);
}

/** What is known of a problem before it is solved. */
interface Prospects extends Pick<Result, "selection" | "bounds"> {
  readonly relaxed: Problem;
}

/** The result for a loop's schedule that is already known. */
export function loopResult(problem: Problem, solution: LoopSolution): Result {
  const prospects = { relaxed: problem, selection: new Map(), bounds: latencyBounds(problem) };
  return measure(problem, solution, prospects, { minimisesCost: false });
}

function measure(
  problem: Problem,
  solution: Solution,
  { relaxed, selection, bounds }: Prospects,
  { minimisesCost }: Pick<Solver, "minimisesCost">,
): Result {
  const [{ deadline }, { start, interval }] = [problem, solution];
  const [latency, units] = [latencyOf(solution), unitsOf(solution)];
  const proved = problem === relaxed ? solution.proved : undefined;
  const lowerBound = Math.max(...Object.values(bounds), proved?.latency ?? 0);
  const cost = costOf(units);
  const costBound =
    deadline === undefined ? undefined : Math.max(costOf(leastUnits(relaxed, deadline)), proved?.cost ?? 0);
  const isLoop = interval !== undefined || problem.isLoop;
  const repetition = isLoop ? repetitionOf(problem, { ...solution, proved }, relaxed) : undefined;
  const verdict =
    interval !== undefined
      ? ({ objective: "interval", optimal: interval === repetition?.lowerBound } as const)
      : costBound !== undefined && minimisesCost
        ? ({ objective: "cost", optimal: cost <= costBound + costTolerance } as const)
        : ({ objective: "latency", optimal: latency === lowerBound } as const);
  return {
    problem,
    selection,
    start,
    interval,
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

function repetitionOf(problem: Problem, solution: Solution, relaxed: Problem): Result["repetition"] {
  const bounds = intervalBounds(relaxed);
  const lowerBound = Math.max(
    problem.leastInterval,
    bounds.resource,
    bounds.recurrence,
    solution.proved?.interval ?? 0,
  );
  return { interval: solution.interval ?? initiationInterval(problem, solution), lowerBound, bounds };
}

function checked(
  problem: Problem,
  solution: Solution,
  { name, isCyclic }: Solver,
  check: (problem: Problem, solution: Solution) => void,
): Solution {
  try {
    check(problem, solution);
    demand(!isCyclic || solution.interval !== undefined, "it must return an interval");
    return solution;
  } catch (fault) {
    if (!(fault instanceof WavestepError)) throw fault;
    throw new WrongResultError(`${name} made an illegal schedule of ${problem.name}: ${fault.reason}`, fault.location);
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
