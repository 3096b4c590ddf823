import { isComputation } from "../behaviour/operations.js";
import { concatenated, getOrInsert, groupBy, Numbering } from "../collections.js";
import { present } from "../diagnostics.js";
import { OperandKeys, type Operand } from "../values.js";
import type { Instance, State } from "./schedule.js";
import type { Timeline } from "./timeline.js";

/**
 * Finds the copies of one operation that read the same signals in different states, as those of a wound loop's prologue
 * and kernel do. Such twins can share a unit with no multiplexer. Gives, for each instance, the first of its twins.
 */
export function firstTwins(timeline: Timeline): ReadonlyMap<Instance, Instance> {
  return getOrInsert(found, timeline, () => findTwins(timeline));
}

const found = new WeakMap<Timeline, ReadonlyMap<Instance, Instance>>();

function findTwins(timeline: Timeline): Map<Instance, Instance> {
  const copies = groupBy(
    concatenated(timeline.machine.states, (state) => state.instances),
    ({ source }) => source,
  );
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
      const key = (): string => [numbers.of(source), ...operation.operands.map((it) => signalOf(state, it))].join();
      const mayHaveTwins =
        copies.get(source)?.length !== 1 &&
        (isComputation(source) || source.opcode === "load" || source.opcode === "read");
      const first = mayHaveTwins ? getOrInsert(bySignals, key(), () => instance) : instance;
      firsts.set(instance, taken.has(first) ? instance : first);
      taken.add(first);
    }
  }
  return firsts;
}
