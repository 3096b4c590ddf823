import { concatenated, getOrInsert } from "../collections.js";
import { isValue, type Operand, type Value } from "../values.js";
import { cuedConditions, decisionsOf, gotosOf, inputsOf, sourcesAcross, type Machine, type State } from "./schedule.js";

/** For each state, the values that it inherits and that it or a later state may read. */
export function liveValues(machine: Machine): Map<State, Set<Value>> {
  const live = new Map(machine.states.map((state) => [state, new Set<Value>()]));
  const defined = new Map(machine.states.map((state) => [state, resultsOf(state)]));
  const entrances = new Map<State, { from: State; sourceOf: (value: Value) => Operand }[]>();
  for (const from of machine.states) {
    for (const goto of gotosOf(from)) {
      getOrInsert(entrances, goto.target, () => []).push({ from, sourceOf: sourcesAcross(goto) });
    }
  }

  const reads = concatenated(machine.states, (state) =>
    concatenated(state.instances, inputsOf)
      .concat(decisionsOf(state), cuedConditions(state))
      .map((operand) => ({ state, operand })),
  );
  for (let read = reads.pop(); read; read = reads.pop()) {
    const { state, operand } = read;
    const values = live.get(state);
    if (!values || !isValue(operand) || values.has(operand) || defined.get(state)?.has(operand)) continue;
    values.add(operand);
    for (const { from, sourceOf } of entrances.get(state) ?? [])
      reads.push({ state: from, operand: sourceOf(operand) });
  }
  return live;
}

function resultsOf({ instances }: State): Set<Value> {
  const results = new Set<Value>();
  for (const { operation } of instances) if (operation.result) results.add(operation.result);
  return results;
}
