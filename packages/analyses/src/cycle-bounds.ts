import {
  firstStateOf,
  getOrInsert,
  gotosOf,
  isAlways,
  maximum,
  present,
  reversePostorder,
  stateFlowOf,
  type Machine,
  type Process,
  type Schedule,
  type State,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";

/**
 * Cycles from the start to the result, over all paths, whether or not an input takes them. Either may be `Infinity`.
 */
export interface CycleBounds {
  readonly least: number;
  readonly most: number;
}

export const cycleBounds = defineAnalysis({
  name: "cycle-bounds",
  summary: "The shortest and the longest path through a schedule.",
  run({ module, machines }: Schedule): CycleBounds {
    const known = new Map<Process, CycleBounds>();
    const boundsOf = (process: Process): CycleBounds =>
      getOrInsert(known, process, () =>
        boundsOfMachine(present(machines.find((it) => it.process === process)), boundsOf),
      );
    return boundsOf(module.top);
  },
});

function boundsOfMachine(machine: Machine, boundsOf: (callee: Process) => CycleBounds): CycleBounds {
  const costOf = ({ instances }: State): CycleBounds => {
    const calls = instances.flatMap(({ operation, guard }) =>
      operation.opcode === "call" ? [{ ...boundsOf(operation.callee), isCertain: isAlways(guard) }] : [],
    );
    return {
      least: 1 + maximum(calls, (call) => (call.isCertain ? call.least : 0)),
      most: 1 + maximum(calls, ({ most }) => most),
    };
  };
  const order = reversePostorder(stateFlowOf(machine)).reverse();
  const remaining = new Map<State, CycleBounds>();
  const unknown = { least: Infinity, most: Infinity };
  for (let changed = true; changed;) {
    changed = false;
    for (const state of order) {
      const onward = gotosOf(state).map(({ target }) => remaining.get(target) ?? unknown);
      const returns = onward.length < state.transitions.length;
      const cost = costOf(state);
      const least = cost.least + onward.reduce((best, next) => Math.min(best, next.least), returns ? 0 : Infinity);
      changed ||= least !== remaining.get(state)?.least;
      remaining.set(state, { least, most: cost.most + maximum(onward, ({ most }) => most) });
    }
  }
  return present(remaining.get(firstStateOf(machine)));
}
