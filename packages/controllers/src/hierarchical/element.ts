import {
  constant,
  getOrInsert,
  groupBy,
  indexWidth,
  maximum,
  newValue,
  present,
  type ControlState,
  type Operand,
} from "@wavestep/ir";
import { departuresOf, mayLeave } from "../departures.js";
import { high, type Wiring } from "../wiring.js";
import { successorsOf } from "./hierarchy.js";

/**
 * A control element (§4.3): a ring that rests in its first state, and an R circuit that holds `start` until that state has
 * run. A ring of one state is only logic. A collapsed element has conditionals in it (§4.5). With state connecting, its
 * ring forks for them. With state sharing, it has a state for each offset, and a register says which arm's that is.
 */
export function buildElement(
  wiring: Wiring,
  states: readonly ControlState[],
  start: Operand,
  { isSharing, isEntry }: { readonly isSharing: boolean; readonly isEntry: boolean },
): void {
  const first = present(states[0]);
  const { name, location } = first;
  const enable = wiring.register(`${name}.enable`, 1, { reset: BigInt(isEntry) });
  const begins = wiring.both(enable.output, mayLeave(wiring, first), `${name}.begins`);
  enable.arms.push({ select: wiring.anyOf([start, begins], `${name}.changes`), data: start });
  wiring.connect(first.output, enable.output);
  if (states.length === 1) return;

  const offsets = offsetsOf(states);
  const groups = isSharing ? [...groupBy(states, (it) => offsets.get(it)).values()] : states.map((it) => [it]);
  const ring = groups.map((group): ControlState => {
    const { name, location } = present(group[0]);
    return { name, location, output: newValue(`at.${name}`, 1), transitions: [] };
  });
  const places = new Map(groups.flatMap((group, index) => group.map((state) => [state, present(ring[index])])));
  const gates = buildLanes(wiring, states, groups).set(first, enable.output);
  for (const state of states) {
    const [place, gate] = [present(places.get(state)), gates.get(state) ?? high];
    if (state !== first) wiring.connect(state.output, wiring.both(place.output, gate, state.output.name));
    const ways = state.transitions.map(({ condition, target }) => ({
      condition,
      target: places.get(target) ?? present(ring[0]),
    }));
    const [only, another] = new Set(ways.map(({ target }) => target));
    for (const { condition, target } of only && !another
      ? [{ condition: mayLeave(wiring, state), target: only }]
      : ways)
      place.transitions.push({ condition: wiring.both(gate, condition, `leave.${state.name}`), target });
  }
  wiring.add({ kind: "controller", name: `${name}.ring`, states: ring, location });
}

/** Each state's distance from the first, along the longest way. */
function offsetsOf(states: readonly ControlState[]): Map<ControlState, number> {
  const offsets = new Map(states.map((state) => [state, 0]));
  for (const state of states) {
    for (const next of successorsOf(state).filter((it) => it !== states[0] && offsets.has(it)))
      offsets.set(next, Math.max(present(offsets.get(next)), present(offsets.get(state)) + 1));
  }
  return offsets;
}

/**
 * Tells apart the states that share a place in the ring. Each has a lane, which is that of the one before it where that
 * is free, so the register changes little but at a branch. Gives, for each of those states, whether the lane is its own.
 */
function buildLanes(
  wiring: Wiring,
  states: readonly ControlState[],
  groups: readonly (readonly ControlState[])[],
): Map<ControlState, Operand> {
  const rivals = new Map(groups.flatMap((group) => (group.length > 1 ? group.map((state) => [state, group]) : [])));
  if (rivals.size === 0) return new Map();
  const width = indexWidth(maximum(groups, ({ length }) => length));
  const { output, arms } = wiring.register(`${present(states[0]).name}.lane`, width);
  const lanes = new Map<ControlState, number>();
  for (const { source, target, signal } of states.flatMap((state) => departuresOf(wiring, state))) {
    const [group, current] = [rivals.get(target), lanes.get(source)];
    if (!group) continue;
    const isFree = (lane: number | undefined): boolean =>
      lane !== undefined && !group.some((it) => lanes.get(it) === lane);
    const lane = getOrInsert(lanes, target, () => present([current, ...group.keys()].find(isFree)));
    if (lane !== current) arms.push({ select: signal, data: constant(lane, width) });
  }
  return new Map([...lanes].map(([state, lane]) => [state, wiring.computeWith("eq", output, lane, `lane${lane}`)]));
}
