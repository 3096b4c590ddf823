import { FALSE, TRUE, type Bdd, type Cube } from "@wavestep/bdd";
import { getOrInsert } from "@wavestep/ir";
import { z } from "zod";
import { withinBudget } from "../guards/guards.js";
import { guardOptions, type ProcessGuards } from "../guards/index.js";
import { BitVectorTheory } from "./bit-vectors.js";
import { RelationTheory } from "./relations.js";
import type { Theory } from "./theory.js";
import { loadZ3 } from "./z3.js";

export const reasoningStrength = z
  .enum(["boolean", "relations", "exact"])
  .describe("What is known of comparisons: only which are the same, the relation graph, or every bit by Z3.");

export const reasoningOptions = guardOptions.extend({
  reasoning: reasoningStrength.default("exact"),
  effort: z.int().positive().default(10_000_000).describe("The budget of solver steps for each process."),
});

export type ReasoningOptions = z.output<typeof reasoningOptions>;

/** Decides which guards can hold. Where its budget runs out it answers that they can, which is always safe. */
export class Reasoner {
  /** Whether every answer so far is the best that its strength allows. */
  exact = true;
  /** For each variable, those that its outcome may be tied to, itself included. */
  readonly groups = new Map<number, readonly number[]>();
  readonly #answers = new Map<Bdd, boolean>([
    [TRUE, true],
    [FALSE, false],
  ]);

  /** The strongest theory comes first. A weaker one may still refute what that had no budget for. */
  private constructor(
    readonly guards: ProcessGuards,
    private readonly theories: readonly Theory[],
  ) {
    for (const group of theories[0]?.groups ?? guards.logic.atoms.map((_, variable) => [variable])) {
      for (const variable of group) this.groups.set(variable, group);
    }
  }

  static async create(guards: ProcessGuards, { reasoning, effort }: ReasoningOptions): Promise<Reasoner> {
    if (reasoning === "boolean" || guards.logic.atoms.length === 0) return new Reasoner(guards, []);
    const bitVectors = reasoning === "exact" ? [new BitVectorTheory(guards, effort, await loadZ3())] : [];
    return new Reasoner(guards, [...bitVectors, new RelationTheory(guards, effort)]);
  }

  mayHold(f: Bdd): boolean {
    return getOrInsert(this.#answers, f, () => {
      let isFound = false;
      const stop = (): Bdd => {
        isFound = true;
        return TRUE;
      };
      const isDecided = (theory: Theory): boolean => this.#explore(theory, f, this.guards.bdd.support(f), stop);
      return !this.theories.some(isDecided) || isFound;
    });
  }

  mayHoldTogether(f: Bdd, g: Bdd): boolean {
    const { bdd } = this.guards;
    const groups = new Set(bdd.support(f).map((variable) => this.groups.get(variable)));
    const areTied = bdd.support(g).some((variable) => groups.has(this.groups.get(variable)));
    return areTied ? this.mayHold(bdd.and(f, g)) : this.mayHold(f) && this.mayHold(g);
  }

  /** The outcomes of some variables that can occur, each widened to those that its user need not tell from it. */
  possible(variables: readonly number[], widen: (outcome: Cube) => Bdd): Bdd {
    for (const theory of this.theories) {
      let found = FALSE;
      const add = (outcome: Cube): Bdd => {
        const cases = widen(outcome);
        found = this.guards.bdd.or(found, cases);
        return found === TRUE ? TRUE : cases;
      };
      if (this.#explore(theory, TRUE, variables, add)) return found;
    }
    return TRUE;
  }

  #explore(theory: Theory, f: Bdd, variables: readonly number[], found: (outcome: Cube) => Bdd): boolean {
    const isComplete = withinBudget(() => theory.explore(f, variables, found)) ?? false;
    this.exact &&= isComplete;
    return isComplete;
  }
}
