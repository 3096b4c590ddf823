import type { Operand } from "./values.js";

export interface Literal {
  readonly condition: Operand;
  readonly holds: boolean;
}

/** A conjunction. The empty term always holds. */
export type Term = readonly Literal[];

/** A sum of products, as control logic is. It has at least one term. */
export type Guard = readonly Term[];

export const always: Guard = [[]];

export function when(condition: Operand, holds = true): Guard {
  return [[{ condition, holds }]];
}

export function isAlways(guard: Guard): boolean {
  return guard.some((term) => term.length === 0);
}

export function conditionsOf(guard: Guard): Operand[] {
  return guard.flatMap((term) => term.map(({ condition }) => condition));
}

/** Whether no outcome of their conditions makes both hold. */
export function areExclusive(a: Guard, b: Guard): boolean {
  const denies = (term: Term, { condition, holds }: Literal): boolean =>
    term.some((literal) => literal.condition === condition && literal.holds !== holds);
  return a.every((ours) => b.every((theirs) => ours.some((literal) => denies(theirs, literal))));
}
