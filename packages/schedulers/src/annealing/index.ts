import { Chance, seedOption } from "@wavestep/ir";
import { z } from "zod";
import { defineGraphScheduler } from "../driver/define.js";
import { costHorizon, latencyOf, type Solution } from "../graph/problem.js";
import { listSchedule } from "../list.js";
import { Placement, shorten } from "../local-search/placement.js";
import { DatapathCost, type Weights } from "./datapath-cost.js";
import { Mover } from "./moves.js";

/**
 * Simulated annealing (Gajski et al. 1992, §7.4.1), from a list schedule. The book weighs steps, units, registers and
 * buses in one sum. Here the steps come first: it takes one off at a time, and anneals away what is then over the
 * limits. With a deadline, no limits, or a cost for registers or buses, it then anneals the rest of the sum. Heuristic.
 */
export const annealing = defineGraphScheduler({
  name: "annealing",
  summary: "Displaces and swaps operations at random, and takes fewer losses as it cools.",
  minimisesCost: true,
  options: z.object({
    seed: seedOption,
    effort: z.int().positive().default(8000).describe("Moves to try in each run, for each operation that can move."),
    registerCost: z.number().nonnegative().default(0).describe("What a register costs, beside the units' areas."),
    busCost: z.number().nonnegative().default(0).describe("What a bus costs."),
  }),
  schedule(problem, { seed, effort, ...weights }) {
    const chance = new Chance(seed);
    const initial = listSchedule(problem);
    const solution = shorten(problem, initial, (placement) => removeExcess(placement, chance, effort));
    const horizon = costHorizon(problem) ?? (weights.registerCost + weights.busCost > 0 ? latencyOf(solution) : 0);
    return latencyOf(solution) > horizon
      ? solution
      : cheapen(new Placement(problem, solution, horizon), chance, effort, weights);
  },
});

/** No run tries more moves than this for each unit of effort, however large the graph. */
const largestFreedom = 250;

/** One more unit over a limit is accepted about once in 30 tries at first, and once in 20,000 at the end. */
const excessTemperatures = { hot: 0.3, cold: 0.1 };

/** Cost starts at the temperature of one more step at the dearest peak, and cools by this factor. */
const costCooling = 30;

interface Cooling {
  readonly hot: number;
  readonly cold: number;
  readonly effort: number;
  energy(): number;
  /** Called after each move that is accepted. */
  isDone(): boolean;
}

/** Accepts a loss with the probability `exp(-loss / temperature)`, and cools geometrically (§6.2.6). */
function anneal(mover: Mover, chance: Chance, { hot, cold, effort, energy, isDone }: Cooling): void {
  const moves = effort * Math.min(mover.freedom, largestFreedom);
  const factor = (cold / hot) ** (1 / moves);
  let current = energy();
  for (let move = 0, temperature = hot; move < moves; move++, temperature *= factor) {
    mover.propose();
    const next = energy();
    if (next > current && chance.fraction() >= Math.exp((current - next) / temperature)) {
      mover.retract();
      continue;
    }
    current = next;
    if (isDone()) return;
  }
}

function removeExcess(placement: Placement, chance: Chance, effort: number): void {
  const mover = new Mover(placement, chance, (slot, start) => placement.move(slot, start));
  const isDone = (): boolean => placement.excess === 0;
  if (!isDone()) anneal(mover, chance, { ...excessTemperatures, effort, energy: () => placement.excess, isDone });
}

/** Gives the cheapest legal schedule that it passes, and of those the first. */
function cheapen(placement: Placement, chance: Chance, effort: number, weights: Weights): Solution {
  const cost = new DatapathCost(placement, weights);
  const mover = new Mover(placement, chance, (slot, start) => cost.move(slot, start));
  const weight = cost.greatestWeight || 1;
  let best = { total: cost.total, solution: placement.solution() };
  anneal(mover, chance, {
    hot: weight / placement.horizon,
    cold: weight / placement.horizon / costCooling,
    effort: effort / 4,
    energy: () => cost.smoothed + weight * placement.excess,
    isDone() {
      if (cost.total < best.total && placement.excess === 0)
        best = { total: cost.total, solution: placement.solution() };
      return false;
    },
  });
  return best.solution;
}
