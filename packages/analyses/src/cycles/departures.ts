import { FALSE, not, TRUE, type Bdd, type BddManager } from "@wavestep/bdd";
import {
  always,
  conditionsOf,
  isConstant,
  present,
  type Guard,
  type Literal,
  type Operand,
  type Process,
  type State,
  type Transition,
} from "@wavestep/ir";

export type Known = ReadonlyMap<Operand, bigint | undefined>;

/** One way to leave a state: a transition, with or without a call. The first whose guards all hold is taken. */
export interface Departure {
  readonly guards: readonly Guard[];
  readonly callee: Process | undefined;
  readonly transition: Transition;
  /** What a condition that was open must have been, if taking this way tells. */
  readonly outcomeOf: (condition: Operand) => bigint | undefined;
  /** The chance that it is taken, if the open conditions are independent and have these chances. */
  readonly chanceGiven: (chanceOf: (condition: Operand) => number) => number;
}

/** A state with more open conditions is a wide switch. Its ways are taken to be all possible, and as likely. */
const mostConditions = 256;

export function bitsOf(operand: Operand, known: Known): bigint | undefined {
  return isConstant(operand) ? operand.bits : known.get(operand);
}

/** Undefined if what is known leaves the guard open. */
export function verdictOf(guard: Guard, known: Known): boolean | undefined {
  const terms = guard.filter((term) =>
    term.every(({ condition, holds }) => bitsOf(condition, known) !== (holds ? 0n : 1n)),
  );
  if (terms.length === 0) return false;
  return terms.some((term) => term.every(({ condition }) => bitsOf(condition, known) !== undefined)) || undefined;
}

/** The ways out of a state that what is known allows. */
export function departuresOf({ instances, transitions }: State, known: Known, bdd: BddManager): Departure[] {
  const calls = instances.flatMap(({ operation, guard }) =>
    operation.opcode === "call" ? [{ guard, callee: operation.callee }] : [],
  );
  const choices = [...calls, { guard: always, callee: undefined }].flatMap(({ guard, callee }) =>
    transitions.map((transition) => ({ guards: [guard, transition.guard], callee, transition })),
  );
  const tested = new Set(choices.flatMap(({ guards }) => guards.flatMap(conditionsOf)));
  const open = [...tested].filter((condition) => bitsOf(condition, known) === undefined);
  if (open.length > mostConditions) {
    return choices.map((choice) => ({ ...choice, outcomeOf: () => undefined, chanceGiven: () => 1 / choices.length }));
  }

  const literal = ({ condition, holds }: Literal): Bdd => {
    const bits = bitsOf(condition, known);
    const truth = bits === undefined ? bdd.variable(open.indexOf(condition)) : bits === 1n ? TRUE : FALSE;
    return holds ? truth : not(truth);
  };
  const holding = (guard: Guard): Bdd => not(bdd.all(guard.map((term) => not(bdd.all(term.map(literal))))));
  let left = TRUE;
  return choices.flatMap((choice) => {
    const cases = bdd.all([left, ...choice.guards.map(holding)]);
    left = bdd.and(left, not(cases));
    const outcomeOf = (condition: Operand): bigint | undefined =>
      (open.includes(condition) ? [0n, 1n] : []).find((bits) =>
        bdd.implies(cases, literal({ condition, holds: bits === 1n })),
      );
    const chanceGiven: Departure["chanceGiven"] = (chanceOf) =>
      bdd.probability(cases, (variable) => chanceOf(present(open[variable])));
    return cases === FALSE ? [] : [{ ...choice, outcomeOf, chanceGiven }];
  });
}
