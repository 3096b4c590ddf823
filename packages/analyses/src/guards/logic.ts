import type { Value } from "@wavestep/ir";

/** Some way to write Boolean functions of atoms: the 1-bit values that conditions are made of. */
export interface Logic<Formula> {
  readonly always: Formula;
  readonly never: Formula;
  atom(value: Value): Formula;
  not(formula: Formula): Formula;
  and(a: Formula, b: Formula): Formula;
  or(a: Formula, b: Formula): Formula;
}

/** A logic in which usage conditions can be stated. */
export interface UsageLogic<Formula> extends Logic<Formula> {
  /** What still follows from a formula when nothing is known of some atoms. */
  forget(formula: Formula, isForgotten: (atom: Value) => boolean): Formula;
  /** The atoms that it takes to decide a formula, each with the cases in which it is consulted. */
  consult(formula: Formula): Iterable<readonly [atom: Value, cases: Formula]>;
}
