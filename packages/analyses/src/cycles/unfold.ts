import { BddManager } from "@wavestep/bdd";
import {
  evaluatorFor,
  firstStateOf,
  getOrInsert,
  isComputation,
  present,
  sourcesAcross,
  type Machine,
  type Operand,
  type Operation,
  type State,
  type Value,
} from "@wavestep/ir";
import { bitsOf, departuresOf, verdictOf, type Departure, type Known } from "./departures.js";

/** A state, entered with some of its values known. */
export interface Visit {
  readonly state: State;
  readonly known: ReadonlyMap<Value, bigint>;
  readonly ways: Way[];
}

export interface Way extends Departure {
  /** A return has none. */
  readonly to: Visit | undefined;
}

/**
 * Runs a machine on what can be known without its inputs: constants, and the outcomes that it has already tested. So a
 * counted loop unrolls, and a condition that is tested twice agrees with itself. `trackedIn` gives the values that are
 * remembered into a state. It stops past `budget` visits, and then the last ones have no ways.
 */
export function unfold(machine: Machine, trackedIn: (state: State) => readonly Value[], budget = Infinity): Visit[] {
  const visits: Visit[] = [{ state: firstStateOf(machine), known: new Map(), ways: [] }];
  const [byState, bdd] = [new Map<State, Map<string, Visit>>(), new BddManager()];
  const visitAfter = ({ transition, outcomeOf }: Departure, before: Known): Visit | undefined => {
    if (transition.kind === "return") return undefined;
    const [state, sourceOf] = [transition.target, sourcesAcross(transition)];
    const contents = trackedIn(state).map((value) => ({
      value,
      bits: bitsOf(sourceOf(value), before) ?? outcomeOf(sourceOf(value)),
    }));
    const alike = getOrInsert(byState, state, () => new Map<string, Visit>());
    return getOrInsert(alike, contents.map(({ bits }) => bits).join(), () => {
      const known = new Map(
        contents.flatMap(({ value, bits }) => (bits === undefined ? [] : [[value, bits] as const])),
      );
      const visit = { state, known, ways: [] };
      visits.push(visit);
      return visit;
    });
  };

  for (const { state, known: inherited, ways } of visits) {
    if (visits.length > budget) break;
    const known = new Map<Operand, bigint | undefined>(inherited);
    for (const { operation } of state.instances)
      if (operation.result) known.set(operation.result, resultOf(operation, known));
    for (const departure of departuresOf(state, known, bdd))
      ways.push({ ...departure, to: visitAfter(departure, known) });
  }
  return visits;
}

/** The start of an unfolding that has one visit for each state. */
export function unfoldPlainly(machine: Machine): Visit {
  return present(unfold(machine, () => [])[0]);
}

function resultOf(operation: Operation, known: Known): bigint | undefined {
  const operands = operation.operands.map((operand) => bitsOf(operand, known));
  if (operation.opcode === "merge") {
    const verdicts = [...operation.guards.map((guard) => verdictOf(guard, known)), true];
    const index = verdicts.findIndex((verdict) => verdict !== false);
    return verdicts[index] ? operands[index] : undefined;
  }
  if (!isComputation(operation) || !operands.every((bits) => bits !== undefined)) return undefined;
  return evaluatorFor(operation.opcode, operation.result.width, operation.operands)(...operands);
}
