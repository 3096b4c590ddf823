import type { Bdd, Cube } from "@wavestep/bdd";

/** Knows what the atoms of a process mean, and so which of their outcomes can occur together. */
export interface Theory {
  /**
   * Gives `found` outcomes of the variables, which include those of `f`, that can occur while `f` holds. What `found`
   * returns covers that outcome, and is searched no more. Returns false, or throws `NodeBudgetExceeded`, if a budget
   * ran out before the outcomes did.
   */
  explore(f: Bdd, variables: readonly number[], found: (outcome: Cube) => Bdd): boolean;
}
