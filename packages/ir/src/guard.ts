import { getOrInsert } from "./collections.js";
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
  const conditions: Operand[] = [];
  for (const term of guard) for (const { condition } of term) conditions.push(condition);
  return conditions;
}

/** Whether no outcome of their conditions makes both hold. */
export function areExclusive(a: Guard, b: Guard): boolean {
  return a.every((ours) => b.every((theirs) => denies(ours, theirs) || denies(theirs, ours)));
}

interface Outcomes {
  readonly holding: readonly Operand[];
  readonly failing: ReadonlySet<Operand>;
}

/** The term of a `switch`'s case has a literal for each earlier case, and is compared with those of all the others. */
const outcomes = new WeakMap<Term, Outcomes>();

function outcomesOf(term: Term): Outcomes {
  return getOrInsert(outcomes, term, () => {
    const where = (outcome: boolean): Operand[] => conditionsOf([term.filter(({ holds }) => holds === outcome)]);
    return { holding: where(true), failing: new Set(where(false)) };
  });
}

/** Whether some condition holds in one term and fails in the other. */
function denies(term: Term, other: Term): boolean {
  if (term.length === 0 || other.length === 0) return false;
  const { failing } = outcomesOf(other);
  return outcomesOf(term).holding.some((condition) => failing.has(condition));
}
