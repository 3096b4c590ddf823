import { FALSE, TRUE, type Bdd } from "@wavestep/bdd";
import { flowOf, getOrInsert, LoopForest, type Block, type Edge, type Machine } from "@wavestep/ir";
import { withinBudget } from "../guards/guards.js";
import { controlOf } from "../guards/index.js";
import { Reasoner, type ReasoningOptions } from "../reasoning/reasoner.js";
import { asProcess } from "./as-process.js";
import { costOf, type BoundsOf, type CycleBounds } from "./extremes.js";
import type { Visit } from "./unfold.js";

/**
 * A larger unfolding would have more conditions than a decision diagram has variables, or take as long as if it had.
 */
const mostVisits = 4096;

/**
 * The shortest and the longest of the paths through a cycle-free unfolding that are not false, or undefined past the
 * budget.
 */
export async function feasibleExtremes(
  machine: Machine,
  visits: readonly Visit[],
  boundsOf: BoundsOf,
  options: ReasoningOptions,
): Promise<(CycleBounds & { exact: boolean }) | undefined> {
  if (visits.length > mostVisits) return undefined;
  const { process, ways } = asProcess(machine, visits);
  const { guards } = controlOf(new LoopForest(flowOf(process)), () => [], options.nodes);
  const reasoner = await Reasoner.create(guards, options);
  if (!reasoner) return undefined;
  const extreme = (bound: keyof CycleBounds): number => {
    const lengths = lengthsOf(reasoner, (edge) => {
      const way = edge && ways.get(edge);
      return way ? costOf(way, bound, boundsOf) : 0;
    });
    const order = [...lengths].sort(([a], [b]) => (bound === "least" ? a - b : b - a));
    return order.find(([, cases]) => reasoner.mayHold(cases))?.[0] ?? Infinity;
  };
  return withinBudget(() => ({ least: extreme("least"), most: extreme("most"), exact: reasoner.exact }));
}

/** For each length that a path may have, when it does. */
function lengthsOf({ guards }: Reasoner, lengthOf: (edge: Edge | undefined) => number): Map<number, Bdd> {
  const { region, bdd } = guards;
  const reaching = new Map<Block | undefined, Map<number, Bdd>>([[region.entry, new Map([[0, TRUE]])]]);
  for (const arc of region.arcs) {
    const onward = getOrInsert(reaching, arc.to, () => new Map<number, Bdd>());
    for (const [before, cases] of reaching.get(arc.from) ?? []) {
      const [length, taken] = [before + lengthOf(arc.edge), bdd.and(cases, guards.choiceOf(arc))];
      if (taken !== FALSE) onward.set(length, bdd.or(onward.get(length) ?? FALSE, taken));
    }
  }
  return reaching.get(undefined) ?? new Map();
}
