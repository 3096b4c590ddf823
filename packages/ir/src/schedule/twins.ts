import { isComputation } from "../behaviour/operations.js";
import { getOrInsert, Numbering } from "../collections.js";
import { present } from "../diagnostics.js";
import { OperandKeys, type Operand } from "../values.js";
import type { Instance, State } from "./schedule.js";
import type { Timeline } from "./timeline.js";

/**
 * Finds the copies of one operation that read the same signals in different states, as those of a wound loop's prologue
 * and kernel do. Such twins can share a unit with no multiplexer. Gives, for each instance, the first of its twins.
 */
export function firstTwins(timeline: Timeline): Map<Instance, Instance> {
  const [keys, numbers] = [new OperandKeys(), new Numbering<object>()];
  const [firsts, bySignals] = [new Map<Instance, Instance>(), new Map<string, Instance>()];
  const signalOf = (state: State, operand: Operand): string => {
    const { flights, settled } = timeline.whereabouts(state, operand);
    const producers = [...flights].map(({ instance, age }) =>
      numbers.of(age === 0 ? present(firsts.get(instance)) : instance.source),
    );
    return [settled ? keys.of(operand) : "", ...new Set(producers)].join(" ");
  };
  for (const state of timeline.machine.states) {
    const taken = new Set<Instance>();
    for (const instance of state.instances) {
      const { operation, source } = instance;
      const key = [numbers.of(source), ...operation.operands.map((operand) => signalOf(state, operand))].join();
      const first =
        isComputation(source) || source.opcode === "load" || source.opcode === "read"
          ? getOrInsert(bySignals, key, () => instance)
          : instance;
      firsts.set(instance, taken.has(first) ? instance : first);
      taken.add(first);
    }
  }
  return firsts;
}
