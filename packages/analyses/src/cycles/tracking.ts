import {
  conditionsOf,
  getOrInsert,
  gotosOf,
  groupBy,
  guardsOf,
  instancesOf,
  isComputation,
  isValue,
  maximum,
  Timeline,
  type Machine,
  type Operand,
  type State,
  type Value,
} from "@wavestep/ir";
import { unfold, type Visit } from "./unfold.js";

/** After this many attempts, nothing at all is remembered. */
const attempts = 6;

/**
 * Unfolds a machine on all that can decide its conditions. If that takes more than `budget` visits, it forgets the
 * values that varied most and tries again, and the result is not `exact`.
 */
export function unfoldWithin(machine: Machine, budget: number): { visits: Visit[]; exact: boolean } {
  const timeline = new Timeline(machine);
  const [tracked, most] = [decidingValues(machine), budget + machine.states.length];
  for (let attempt = 0; ; attempt++) {
    const lists = new Map<State, Value[]>();
    const trackedIn = (state: State): Value[] =>
      getOrInsert(lists, state, () => [...timeline.live(state)].filter((it) => tracked.has(it)));
    const visits = unfold(machine, trackedIn, most);
    if (visits.length <= most) return { visits, exact: attempt === 0 };

    const seen = new Map<Value, Set<bigint>>();
    for (const [value, bits] of visits.flatMap(({ known }) => [...known]))
      getOrInsert(seen, value, () => new Set<bigint>()).add(bits);
    const variety = maximum(seen.values(), ({ size }) => size);
    for (const [value, { size }] of seen) if (2 * size > variety) tracked.delete(value);
    if (attempt + 1 === attempts) tracked.clear();
  }
}

/** The conditions, and the values from which constants alone may compute one. */
function decidingValues(machine: Machine): Set<Operand> {
  const instances = instancesOf(machine);
  const definitions: { result: Value; operands: readonly Operand[] }[] = [
    ...machine.states
      .flatMap(gotosOf)
      .flatMap(({ moves }) => moves.map((it) => ({ result: it.destination, operands: [it.source] }))),
    ...instances.flatMap(({ operation }) => {
      if (operation.opcode !== "merge") return isComputation(operation) ? [operation] : [];
      return operation.operands.map((operand) => ({ result: operation.result, operands: [operand] }));
    }),
  ];
  const foldable = new Set<Operand>();
  const folds = ({ operands }: { operands: readonly Operand[] }): boolean =>
    operands.every((it) => !isValue(it) || foldable.has(it));
  for (let size = -1; size < foldable.size;) {
    size = foldable.size;
    for (const definition of definitions) if (folds(definition)) foldable.add(definition.result);
  }

  const guards = [
    ...instances.flatMap(guardsOf),
    ...machine.states.flatMap(({ transitions }) => transitions.map((it) => it.guard)),
  ];
  const deciding = new Set(guards.flatMap(conditionsOf));
  const byResult = groupBy(definitions, ({ result }): Operand => result);
  for (const value of deciding) {
    for (const definition of byResult.get(value) ?? []) {
      for (const operand of definition.operands) if (folds(definition) || operand.width === 1) deciding.add(operand);
    }
  }
  return deciding;
}
