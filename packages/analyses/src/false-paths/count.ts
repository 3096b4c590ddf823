import { FALSE, mostVariables, not, TRUE, type Bdd, type BddManager, type Cube } from "@wavestep/bdd";
import { connectedGroups, groupBy, maximum, Numbering, present, type Block } from "@wavestep/ir";
import { budgetedManager, withinBudget } from "../guards/guards.js";
import type { Region } from "../guards/region.js";
import type { Reasoner } from "../reasoning/reasoner.js";

export function countPaths(region: Region): bigint {
  const onward = new Map<Block | undefined, bigint>([[undefined, 1n]]);
  for (const block of region.blocks.toReversed()) {
    onward.set(
      block,
      region.arcsOf(block).reduce((paths, { to }) => paths + present(onward.get(to)), 0n),
    );
  }
  return present(onward.get(region.entry));
}

/**
 * Counts the feasible paths without listing them, or gives undefined past the budget. A path is known by which arcs it
 * takes, so the count is the size of the image of the atoms' possible outcomes under the arcs' guards. Arcs whose
 * guards have nothing in common are counted apart, and multiplied.
 */
export function countFeasible(reasoner: Reasoner, nodeBudget: number): bigint | undefined {
  const { guards } = reasoner;
  const { region, bdd } = guards;
  const groupsOf = (f: Bdd): unknown[] => bdd.support(f).map((variable) => reasoner.groups.get(variable));
  return withinBudget(() => {
    const takings = region.blocks.flatMap((block) =>
      region
        .arcsOf(block)
        .slice(0, -1)
        .map((arc) => guards.takingOf(arc)),
    );
    const tested = whenTested(reasoner);
    let count = 1n;
    for (const functions of connectedGroups(
      [...new Set(takings)].filter((f) => f !== TRUE && f !== FALSE),
      groupsOf,
    )) {
      const variables = new Set(functions.flatMap((f) => bdd.support(f)));
      const groups = [...groupBy(variables, (variable) => reasoner.groups.get(variable)).values()];
      // An atom that no path with this outcome tests may have any value, which saves trying both.
      const widen = (outcome: Cube): Bdd => {
        const exactly = bdd.conjunction(outcome);
        return bdd.conjunction(
          new Map([...outcome].filter(([variable]) => bdd.overlap(exactly, tested.get(variable) ?? FALSE))),
        );
      };
      const possible = groups.map((group) => reasoner.possible(group, widen));
      const size = imageSize(bdd, functions, possible, groups.flat(), nodeBudget);
      if (size === undefined) return undefined;
      count *= size;
    }
    return count;
  });
}

function whenTested({ guards }: Reasoner): Map<number, Bdd> {
  const tested = new Map<number, Bdd>();
  for (const arc of guards.region.arcs) {
    for (const variable of guards.bdd.support(guards.choiceOf(arc))) {
      tested.set(variable, guards.bdd.or(tested.get(variable) ?? FALSE, guards.guardOf(arc.from)));
    }
  }
  return tested;
}

/**
 * How many different vectors of values some functions have while the constraints hold. It works in a manager of its
 * own, with the variables in this order and one more for each function, just after the last that it depends on.
 */
function imageSize(
  source: BddManager,
  functions: readonly Bdd[],
  constraints: readonly Bdd[],
  order: readonly number[],
  nodeBudget: number,
): bigint | undefined {
  if (order.length + functions.length > mostVariables) return undefined;
  const ranks = new Map(order.map((variable, rank) => [variable, rank]));
  const byLast = groupBy(functions, (f) => maximum(source.support(f), (variable) => present(ranks.get(variable))));
  const places = new Numbering<string>();
  for (const [rank, variable] of order.entries()) {
    places.of(`variable ${variable}`);
    for (const f of byLast.get(rank) ?? []) places.of(`function ${f}`);
  }

  const bdd = budgetedManager(nodeBudget);
  const copyOf = source.fold<Bdd>(TRUE, not, (variable, low, high) =>
    bdd.ite(bdd.variable(places.of(`variable ${variable}`)), high, low),
  );
  const outputs = functions.map((f) => places.of(`function ${f}`));
  const definitions = functions.map((f) => not(bdd.xor(bdd.variable(places.of(`function ${f}`)), copyOf(f))));
  const relation = bdd.and(bdd.all(definitions), bdd.all(constraints.map(copyOf)));
  const inputs = order.map((variable) => places.of(`variable ${variable}`));
  return bdd.count(bdd.exists(relation, inputs), outputs);
}
