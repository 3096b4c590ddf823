import { FALSE, type Bdd, type Cube } from "@wavestep/bdd";
import { present } from "@wavestep/ir";
import { momentOf } from "../control-flow/signal.js";
import type { Workshop } from "../control-flow/workshop.js";
import { restriction, withGuards } from "./decide.js";
import { guardsOf, type Window } from "./window.js";

/** One transition of a state. */
export interface Outcome {
  readonly cases: Bdd;
  /** What is left to do in those cases. */
  readonly window: Window;
}

interface Combination {
  readonly known: Cube;
  readonly chance: number;
}

/**
 * The combinations of the conditions that are known by the end of a state (Fig. 6, statements 7 to 9). Those less
 * likely than the threshold are fused (§3.3), but for the conditions that say what to fetch next, such as loop tests
 * (Fig. 8). A state is compact, and forks only on those, until the work of all its fused conditions is done.
 */
export function outcomesOf(window: Window, threshold: number, { bdd }: Workshop): Outcome[] {
  const { threads, conditions, signals } = window;
  const isKnown = (variable: number): boolean => {
    const signal = signals.get(present(conditions[variable]).slot);
    return signal !== undefined && momentOf(signal) !== undefined;
  };
  // A guard's first variable is the only one that is sure to have been computed: the others may be under it.
  const combine = (guards: readonly Bdd[], { known, chance }: Combination): Combination[] => {
    const open = [...new Set(guards.map(restriction(bdd, known)))];
    const variable = open.flatMap((f) => bdd.decompose(f)?.variable ?? []).find(isKnown);
    if (variable === undefined) return [{ known, chance }];
    const odds = present(conditions[variable]).chance;
    return [true, false].flatMap((holds) =>
      combine(open, { known: new Map([...known, [variable, holds]]), chance: chance * (holds ? odds : 1 - odds) }),
    );
  };
  const outcomeOf = ({ known }: Combination): Outcome => ({
    cases: bdd.conjunction(known),
    window: withGuards(window, restriction(bdd, known)),
  });

  const steering = combine(
    threads.flatMap(({ arcs }) => arcs.map(({ guard }) => guard)),
    { known: new Map(), chance: 1 },
  );
  if (conditions.some(({ isFused }) => isFused)) return steering.map(outcomeOf);
  return steering.flatMap((course) => {
    const all = combine(guardsOf(threads), course);
    const improbable = all.filter(({ chance }) => chance < threshold);
    if (improbable.length < 2) return all.map(outcomeOf);
    const fused = outcomeOf(course).window;
    for (const variable of improbable.flatMap(({ known }) => [...known.keys()]))
      fused.conditions[variable] = { ...present(conditions[variable]), isFused: !course.known.has(variable) };
    const cases = improbable.reduce((any, { known }) => bdd.or(any, bdd.conjunction(known)), FALSE);
    return [...all.filter((it) => !improbable.includes(it)).map(outcomeOf), { cases, window: fused }];
  });
}
