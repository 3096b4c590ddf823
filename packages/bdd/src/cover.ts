import type { BddManager, Cube } from "./manager.js";
import { FALSE, not, TRUE, type Bdd } from "./nodes.js";

interface Cover {
  readonly cubes: readonly Cube[];
  readonly sum: Bdd;
}

/**
 * An irredundant sum of products that holds wherever `lower` does, and only where `upper` does (Minato 1992, after
 * Morreale). It can have exponentially many cubes.
 */
export function cover(bdd: BddManager, lower: Bdd, upper = lower): readonly Cube[] {
  const known = new Map<string, Cover>();
  const between = (least: Bdd, most: Bdd): Cover => {
    if (least === FALSE) return { cubes: [], sum: FALSE };
    if (most === TRUE) return { cubes: [new Map()], sum: TRUE };
    const key = `${least} ${most}`;
    const found = known.get(key) ?? expand(least, most);
    known.set(key, found);
    return found;
  };
  const expand = (least: Bdd, most: Bdd): Cover => {
    const variable = Math.min(...[least, most].map((f) => bdd.decompose(f)?.variable ?? Infinity));
    const cofactors = (f: Bdd): [Bdd, Bdd] => {
      const decision = bdd.decompose(f);
      return decision?.variable === variable ? [decision.low, decision.high] : [f, f];
    };
    const [[least0, least1], [most0, most1]] = [cofactors(least), cofactors(most)];
    const low = between(bdd.and(least0, not(most1)), most0);
    const high = between(bdd.and(least1, not(most0)), most1);
    const either = between(
      bdd.or(bdd.and(least0, not(low.sum)), bdd.and(least1, not(high.sum))),
      bdd.and(most0, most1),
    );
    const under = (holds: boolean, { cubes }: Cover): Cube[] =>
      cubes.map((cube) => new Map([[variable, holds], ...cube]));
    return {
      cubes: [...under(true, high), ...under(false, low), ...either.cubes],
      sum: bdd.or(bdd.ite(bdd.variable(variable), high.sum, low.sum), either.sum),
    };
  };
  if (!bdd.implies(lower, upper)) throw new RangeError("a cover's lower bound must imply its upper bound");
  return between(lower, upper).cubes;
}

/** The ways through a diagram that end in true. They are disjoint cubes that cover it. */
export function waysToTrue(bdd: BddManager, f: Bdd): number {
  type Ways = [toTrue: number, toFalse: number];
  const add = (_: number, low: Ways, high: Ways): Ways => [low[0] + high[0], low[1] + high[1]];
  return bdd.fold<Ways>([1, 0], ([toTrue, toFalse]) => [toFalse, toTrue], add)(f)[0];
}

/** Some cube in which a function holds. There is none for false. */
export function someCube(bdd: BddManager, f: Bdd): Cube | undefined {
  const cube = new Map<number, boolean>();
  for (let decision = bdd.decompose(f); decision; decision = bdd.decompose(f)) {
    cube.set(decision.variable, decision.low === FALSE);
    f = decision.low === FALSE ? decision.high : decision.low;
  }
  return f === TRUE ? cube : undefined;
}

/** For each variable of a function: when its value is asked for, if the variables are tested in their order. */
export function consultations(bdd: BddManager, f: Bdd): Map<number, Bdd> {
  const waiting = new Map(bdd.support(f).map((variable) => [variable, new Map<Bdd, Bdd>()]));
  const reach = (node: Bdd, cases: Bdd): void => {
    const nodes = waiting.get(bdd.decompose(node)?.variable ?? -1);
    nodes?.set(node, bdd.or(nodes.get(node) ?? FALSE, cases));
  };
  reach(f, TRUE);
  const asked = new Map<number, Bdd>();
  for (const [variable, nodes] of waiting) {
    for (const [node, cases] of nodes) {
      const { low = FALSE, high = FALSE } = bdd.decompose(node) ?? {};
      asked.set(variable, bdd.or(asked.get(variable) ?? FALSE, cases));
      reach(low, bdd.and(cases, not(bdd.variable(variable))));
      reach(high, bdd.and(cases, bdd.variable(variable)));
    }
  }
  return asked;
}
