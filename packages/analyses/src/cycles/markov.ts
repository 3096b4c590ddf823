import { maximum, present, reversePostorder, sum } from "@wavestep/ir";

export interface Move<Node> {
  readonly chance: number;
  readonly cost: number;
  /** Undefined if the chain ends. */
  readonly to: Node | undefined;
}

/** A node's expected cost: `cost`, and then with these chances that of an earlier node, by its rank, or nothing. */
interface Equation {
  cost: number;
  readonly chances: Map<number, number>;
}

const end = -1;

/**
 * The expected cost of a Markov chain from `start` to its end, or `Infinity` if it may never end. This is Gaussian
 * elimination from the last node back, which leaves each in terms of the loops around it, so it stays sparse.
 */
export function expectedCost<Node>(start: Node, movesOf: (node: Node) => readonly Move<Node>[]): number {
  const possible = (node: Node): Move<Node>[] => movesOf(node).filter(({ chance }) => chance > 0);
  const order = reversePostorder({
    entry: start,
    successors: (node) => possible(node).flatMap(({ to }) => (to === undefined ? [] : [to])),
  });
  const ranks = new Map<Node | undefined, number>([
    [undefined, end],
    ...order.map((node, rank) => [node, rank] as const),
  ]);
  const equations = new Map<number, Equation>();

  for (const [rank, node] of [...order.entries()].reverse()) {
    const equation: Equation = { cost: 0, chances: new Map() };
    const { chances } = equation;
    const add = (share: number, { cost, chances: onward }: Equation): void => {
      equation.cost += share * cost;
      for (const [next, chance] of onward) chances.set(next, (chances.get(next) ?? 0) + share * chance);
    };
    for (const { chance, cost, to } of possible(node))
      add(chance, { cost, chances: new Map([[present(ranks.get(to)), 1]]) });
    const last = (): number => maximum(chances.keys(), (next) => next, end);
    for (let later = last(); later > rank; later = last()) {
      const share = present(chances.get(later));
      chances.delete(later);
      if (share > 0) add(share, present(equations.get(later)));
    }
    // The chance to leave is the sum of the others, which is more accurate than one less the chance to return.
    chances.delete(rank);
    const leaving = sum(chances.values(), (chance) => chance);
    const scaled = [...chances].map(([next, chance]) => [next, chance / leaving] as const);
    equations.set(
      rank,
      leaving > 0
        ? { cost: equation.cost / leaving, chances: new Map(scaled) }
        : { cost: Infinity, chances: new Map() },
    );
  }
  return present(equations.get(0)).cost;
}
