import { FALSE, NodeTable, not, TRUE, type Bdd } from "./nodes.js";
import { Operations } from "./operations.js";

/** Operations recurse once for each variable, and Node's default stack allows this many. */
export const mostVariables = 2048;

/** The most nodes whose words one typed array can hold on every supported Node. */
const largestBudget = 2 ** 28 - 1;

/** A conjunction: whether each of some variables holds. */
export type Cube = ReadonlyMap<number, boolean>;

export interface Decision {
  readonly variable: number;
  readonly low: Bdd;
  readonly high: Bdd;
}

/**
 * Reduced ordered binary decision diagrams with complement edges. Variables are numbers, and the lower comes first; the
 * order is fixed. Garbage is collected only by `collect`, so no function is freed behind its user's back.
 */
export class BddManager {
  readonly #nodes: NodeTable;
  readonly #operations: Operations;

  /**
   * An operation throws `NodeBudgetExceeded` if it would pass `nodeBudget` live nodes, or `stepBudget` steps in all.
   */
  constructor({ nodeBudget = 10_000_000, stepBudget = Infinity }: { nodeBudget?: number; stepBudget?: number } = {}) {
    this.#nodes = new NodeTable(Math.min(nodeBudget, largestBudget), stepBudget);
    this.#operations = new Operations(this.#nodes);
  }

  /** The nodes that have been made and not collected. */
  get nodeCount(): number {
    return this.#nodes.count;
  }

  /** Frees everything but these functions, which stay as they are. */
  collect(kept: Iterable<Bdd>): void {
    this.#nodes.collect(kept);
    this.#operations.forget();
  }

  variable(index: number): Bdd {
    if (Number.isInteger(index) && index >= 0 && index < mostVariables) return this.#nodes.make(index, FALSE, TRUE);
    throw new RangeError(`a variable is a whole number below ${mostVariables}, not ${index}`);
  }

  ite(condition: Bdd, ifTrue: Bdd, ifFalse: Bdd): Bdd {
    return this.#operations.ite(condition, ifTrue, ifFalse);
  }

  and(f: Bdd, g: Bdd): Bdd {
    return this.ite(f, g, FALSE);
  }

  or(f: Bdd, g: Bdd): Bdd {
    return not(this.and(not(f), not(g)));
  }

  /** The conjunction of many, in a balanced tree, which keeps the partial products few. */
  all(functions: readonly Bdd[]): Bdd {
    const half = functions.length >> 1;
    return half === 0
      ? (functions[0] ?? TRUE)
      : this.and(this.all(functions.slice(0, half)), this.all(functions.slice(half)));
  }

  xor(f: Bdd, g: Bdd): Bdd {
    return this.ite(f, not(g), g);
  }

  implies(f: Bdd, g: Bdd): boolean {
    return this.and(f, not(g)) === FALSE;
  }

  /** Whether both can hold at once. */
  overlap(f: Bdd, g: Bdd): boolean {
    return this.and(f, g) !== FALSE;
  }

  conjunction(cube: Cube): Bdd {
    const literals = [...cube].sort(([a], [b]) => b - a);
    return literals.reduce(
      (rest, [index, holds]) => this.and(holds ? this.variable(index) : not(this.variable(index)), rest),
      TRUE,
    );
  }

  /** A function's first variable, and what is left of it when that is false and true. A constant has none. */
  decompose(f: Bdd): Decision | undefined {
    if (f === TRUE || f === FALSE) return undefined;
    const variable = this.#nodes.variable(f);
    return { variable, low: this.#nodes.low(f, variable), high: this.#nodes.high(f, variable) };
  }

  exists(f: Bdd, variables: Iterable<number>): Bdd {
    return this.andExists(f, TRUE, variables);
  }

  forAll(f: Bdd, variables: Iterable<number>): Bdd {
    return not(this.exists(not(f), variables));
  }

  /** The relational product: `exists(and(f, g), variables)`, without the conjunction in between. */
  andExists(f: Bdd, g: Bdd, variables: Iterable<number>): Bdd {
    const cube = [...variables]
      .sort((a, b) => b - a)
      .reduce((rest, index) => this.and(this.variable(index), rest), TRUE);
    return this.#operations.andExists(f, g, cube);
  }

  /** Replaces variables by others, all at once. It is quickest when that keeps their order. */
  rename(f: Bdd, names: ReadonlyMap<number, number>): Bdd {
    const renamed = this.fold<Bdd>(TRUE, not, (variable, low, high) =>
      this.ite(this.variable(names.get(variable) ?? variable), high, low),
    );
    return renamed(f);
  }

  /** At most `k` of the functions hold. */
  atMost(k: number, functions: readonly Bdd[]): Bdd {
    if (k < 0) return FALSE;
    // For each allowance up to k: whether the functions taken so far, from the last variable up, stay within it.
    let within = Array.from({ length: Math.min(k, functions.length) + 1 }, () => TRUE);
    for (const f of functions.toSorted((a, b) => this.#nodes.variable(b) - this.#nodes.variable(a))) {
      within = within.map((rest, allowance, all) => this.ite(f, all[allowance - 1] ?? FALSE, rest));
    }
    return within.at(-1) ?? TRUE;
  }

  /** The assignments of these variables for which `f` holds. They must include all that it depends on. */
  count(f: Bdd, variables: Iterable<number>): bigint {
    const counted = new Set(variables);
    const all = 1n << BigInt(counted.size);
    const countOf = this.fold<bigint>(
      all,
      (count) => all - count,
      (variable, low, high) => {
        if (!counted.has(variable))
          throw new RangeError(`the function depends on variable ${variable}, which is not counted`);
        return (low + high) / 2n;
      },
    );
    return countOf(f);
  }

  /** The chance that a function holds, if its variables are independent. */
  probability(f: Bdd, chanceOf: (variable: number) => number): number {
    const combine = (variable: number, low: number, high: number): number => low + chanceOf(variable) * (high - low);
    return this.fold(1, (chance) => 1 - chance, combine)(f);
  }

  evaluate(f: Bdd, holds: (variable: number) => boolean): boolean {
    while (f !== TRUE && f !== FALSE) {
      const variable = this.#nodes.variable(f);
      f = holds(variable) ? this.#nodes.high(f, variable) : this.#nodes.low(f, variable);
    }
    return f === TRUE;
  }

  /** The variables that a function depends on, in order. */
  support(f: Bdd): number[] {
    const variables = new Set<number>();
    for (const node of this.#nodes.nodesOf(f)) variables.add(this.#nodes.variable(node));
    return [...variables].sort((a, b) => a - b);
  }

  /** The nodes of a function, the terminal aside. */
  size(f: Bdd): number {
    return this.#nodes.nodesOf(f).size;
  }

  /** Computes something of a function from the same of its two cofactors, once for each node. */
  fold<T>(ofTrue: T, complement: (result: T) => T, combine: (variable: number, low: T, high: T) => T): (f: Bdd) => T {
    const results = new Map([[TRUE, ofTrue]]);
    const resultOf = (f: Bdd): T => {
      const node = f & ~1;
      const variable = this.#nodes.variable(node);
      const result =
        results.get(node) ??
        combine(variable, resultOf(this.#nodes.low(node, variable)), resultOf(this.#nodes.high(node, variable)));
      results.set(node, result);
      return f === node ? result : complement(result);
    };
    return resultOf;
  }
}
