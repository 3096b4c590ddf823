import { FALSE, TRUE, type Bdd, type Cube } from "@wavestep/bdd";
import { getOrInsert, present } from "@wavestep/ir";
import { z } from "zod";
import { withinBudget } from "../guards/guards.js";
import { guardOptions, type ProcessGuards } from "../guards/index.js";
import { independentGroups } from "./bit-dependence.js";
import { BitVectorTheory } from "./bit-vectors.js";
import { possibleOutcomes } from "./elimination.js";
import { RelationTheory } from "./relations.js";
import type { Theory } from "./theory.js";
import { loadZ3 } from "./z3.js";

export const reasoningStrength = z
  .enum(["boolean", "relations", "exact"])
  .describe("What is known of comparisons: only which are the same, the relation graph, or every bit.");

export const reasoningOptions = guardOptions.extend({
  reasoning: reasoningStrength.default("exact"),
  effort: z.int().positive().default(10_000_000).describe("The budget of solver steps for each process."),
  bitNodes: z
    .int()
    .nonnegative()
    .default(4_000_000)
    .describe("The nodes that exact reasoning may spend on circuits before it asks Z3."),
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

  private constructor(
    readonly guards: ProcessGuards,
    groups: readonly (readonly number[])[],
    /** The strongest comes first. A weaker one may still refute what that had no budget for. */
    private readonly theories: readonly Theory[],
    /** For the groups that need no theory, all the outcomes that they can have. */
    private readonly solved: ReadonlyMap<readonly number[], Bdd> = new Map(),
  ) {
    for (const group of groups) for (const variable of group) this.groups.set(variable, group);
  }

  /** Undefined if there are no guards, or no budget left for their diagrams. */
  static async create(guards: ProcessGuards | undefined, options: ReasoningOptions): Promise<Reasoner | undefined> {
    const { reasoning, effort, bitNodes } = options;
    if (!guards) return undefined;
    if (reasoning === "boolean")
      return new Reasoner(
        guards,
        guards.logic.atoms.map((_, variable) => [variable]),
        [],
      );
    const relations = new RelationTheory(guards, effort);
    if (reasoning === "relations") return new Reasoner(guards, relations.groups, [relations]);
    const groups = withinBudget(() => independentGroups(guards));
    if (!groups) return undefined;
    const solved = possibleOutcomes(guards, groups, bitNodes);
    const theories =
      solved.size < groups.length ? [new BitVectorTheory(guards, effort, await loadZ3()), relations] : [];
    return new Reasoner(guards, groups, theories, solved);
  }

  mayHold(f: Bdd): boolean {
    return getOrInsert(this.#answers, f, () => {
      const { bdd } = this.guards;
      let rest = f;
      for (const group of this.#groupsOf(f)) {
        const outcomes = this.solved.get(group);
        if (outcomes !== undefined) rest = bdd.andExists(rest, outcomes, group);
      }
      if (rest !== f) return this.mayHold(rest);

      let isFound = false;
      const stop = (): Bdd => {
        isFound = true;
        return TRUE;
      };
      return !this.theories.some((theory) => this.#explore(theory, f, bdd.support(f), stop)) || isFound;
    });
  }

  mayHoldTogether(f: Bdd, g: Bdd): boolean {
    const groups = this.#groupsOf(f);
    const areTied = [...this.#groupsOf(g)].some((group) => groups.has(group));
    return areTied ? this.mayHold(this.guards.bdd.and(f, g)) : this.mayHold(f) && this.mayHold(g);
  }

  /**
   * The outcomes that some variables of one group can have. Each may be widened to those that its user need not tell
   * from it.
   */
  possible(variables: readonly number[], widen: (outcome: Cube) => Bdd): Bdd {
    const group = present(this.groups.get(present(variables[0])));
    const outcomes = this.solved.get(group);
    if (outcomes !== undefined)
      return this.guards.bdd.exists(
        outcomes,
        group.filter((it) => !variables.includes(it)),
      );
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

  #groupsOf(f: Bdd): Set<readonly number[]> {
    return new Set(this.guards.bdd.support(f).map((variable) => present(this.groups.get(variable))));
  }

  #explore(theory: Theory, f: Bdd, variables: readonly number[], found: (outcome: Cube) => Bdd): boolean {
    const isComplete = withinBudget(() => theory.explore(f, variables, found)) ?? false;
    this.exact &&= isComplete;
    return isComplete;
  }
}
