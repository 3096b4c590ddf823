import { NodeBudgetExceeded } from "@wavestep/bdd";
import { getOrInsert, Numbering, present, type Operation, type Value } from "@wavestep/ir";
import { Conditions } from "../guards/conditions.js";
import type { Control } from "../guards/index.js";
import type { UsageLogic } from "../guards/logic.js";
import { Usage } from "../guards/usage.js";
import { contradict } from "../reasoning/relation-graph.js";
import type { Method } from "./method.js";

/** A node of a condition graph, with negations pushed down to the atoms. Isomorphic graphs are one object (Lemma 4). */
type Condition = { readonly id: number; readonly depth: number; complement?: Condition } & (
  | { readonly kind: "always" | "never" }
  | { readonly kind: "atom"; readonly value: Value; readonly holds: boolean }
  | { readonly kind: "and" | "or"; readonly left: Condition; readonly right: Condition }
);

/** The rules recurse once for each level of two graphs. */
const deepest = 1000;

class ConditionGraphs implements UsageLogic<Condition> {
  readonly always: Condition = { kind: "always", id: -1, depth: 0 };
  readonly never: Condition = { kind: "never", id: -2, depth: 0, complement: this.always };
  readonly #nodes = new Map<string, Condition>();
  readonly #atoms = new Numbering<Value>();

  constructor(private readonly budget: number) {
    this.always.complement = this.never;
  }

  atom(value: Value, holds = true): Condition {
    const create = (): Condition => ({ kind: "atom", value, holds, id: this.#nodes.size, depth: 0 });
    return getOrInsert(this.#nodes, `${this.#atoms.of(value)} ${holds}`, create);
  }

  not(node: Condition): Condition {
    if (node.kind === "atom") return this.atom(node.value, !node.holds);
    if (node.complement || !("left" in node)) return present(node.complement);
    return (node.complement = this.#join(
      node.kind === "and" ? "or" : "and",
      this.not(node.left),
      this.not(node.right),
    ));
  }

  and(a: Condition, b: Condition): Condition {
    return this.#join("and", a, b);
  }

  or(a: Condition, b: Condition): Condition {
    return this.#join("or", a, b);
  }

  forget(root: Condition, isForgotten: (atom: Value) => boolean): Condition {
    const known = new Map<Condition, Condition>();
    const visit = (node: Condition): Condition => {
      if (!("left" in node)) return node.kind === "atom" && isForgotten(node.value) ? this.always : node;
      return getOrInsert(known, node, () => this.#join(node.kind, visit(node.left), visit(node.right)));
    };
    return visit(root);
  }

  /** A condition is always needed (Axiom 3). */
  consult(root: Condition): [Value, Condition][] {
    const nodes = new Set([root]);
    for (const node of nodes) if ("left" in node) nodes.add(node.left).add(node.right);
    return [...nodes].flatMap((node): [Value, Condition][] =>
      node.kind === "atom" ? [[node.value, this.always]] : [],
    );
  }

  #join(kind: "and" | "or", left: Condition, right: Condition): Condition {
    const [neutral, absorbing] = kind === "and" ? [this.always, this.never] : [this.never, this.always];
    if (left === neutral || left === right) return right;
    if (right === neutral) return left;
    const areOpposite = left.kind === "atom" && this.not(left) === right;
    if (left === absorbing || right === absorbing || areOpposite) return absorbing;
    const depth = 1 + Math.max(left.depth, right.depth);
    if (depth > deepest || this.#nodes.size > this.budget) throw new NodeBudgetExceeded(this.budget);
    return getOrInsert(this.#nodes, `${left.id} ${kind} ${right.id}`, () => ({
      kind,
      left,
      right,
      depth,
      id: this.#nodes.size,
    }));
  }
}

/**
 * Juan, Chaiyakul and Gajski 1994: usage conditions as graphs (§3), and the rules of §4 that take them apart. Throws
 * `NodeBudgetExceeded` if the graphs, or the pairs of their nodes that it compares, pass `budget`.
 */
export class JuansRules implements Method {
  readonly exact = true;
  tests = 0;
  readonly #graphs: ConditionGraphs;
  readonly #conditions: Conditions<Condition>;
  readonly #usage: Usage<Condition>;
  readonly #answers = new Map<string, boolean>();

  constructor(
    private readonly control: Control,
    private readonly budget: number,
  ) {
    this.#graphs = new ConditionGraphs(budget);
    this.#conditions = new Conditions(control.region, this.#graphs, { identities: control.numbers });
    this.#usage = new Usage(this.#conditions, this.#graphs, { withSelections: true });
  }

  mayBeNeeded(operation: Operation): boolean {
    return this.#usage.of(operation) !== this.#graphs.never;
  }

  areExclusive(a: Operation, b: Operation): boolean {
    const [ours, theirs] = [this.#usageAgainst(a, b), this.#usageAgainst(b, a)];
    if (!this.#answers.has(keyOf(ours, theirs))) this.tests++;
    return this.#query(ours, theirs);
  }

  #usageAgainst(operation: Operation, other: Operation): Condition {
    const { region } = this.control;
    const block = present(region.blockOf(operation));
    const usage = this.#graphs.and(this.#usage.of(operation), this.#conditions.guardOf(block));
    return region.seenFrom(present(region.blockOf(other)), block, usage, this.#graphs);
  }

  /** QueryMuEx (Fig. 7). The listing gives up when its first operand is an atom; this goes on with the second. */
  #query(a: Condition, b: Condition): boolean {
    if (this.#answers.size > this.budget) throw new NodeBudgetExceeded(this.budget);
    return getOrInsert(this.#answers, keyOf(a, b), () => {
      if (a.kind === "never" || b.kind === "never" || a.complement === b) return true;
      // Theorem 6 loses nothing, so it comes before Theorem 5.
      const [compound, other] = a.kind === "or" || (a.kind === "and" && b.kind !== "or") ? [a, b] : [b, a];
      if (compound.kind === "or") return this.#query(compound.left, other) && this.#query(compound.right, other);
      if (compound.kind === "and") return this.#query(compound.left, other) || this.#query(compound.right, other);
      if (a.kind !== "atom" || b.kind !== "atom") return false;
      if (a.value === b.value) return a.holds !== b.holds;
      // Theorems 3 and 4 are what a relation graph says of two relations, with each order kept to its own sign.
      return contradict([a, b].flatMap(({ value, holds }) => this.control.numbers.relationOf(value, holds) ?? []));
    });
  }
}

function keyOf(a: Condition, b: Condition): string {
  return `${Math.min(a.id, b.id)} ${Math.max(a.id, b.id)}`;
}
