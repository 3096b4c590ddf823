import { FALSE } from "@wavestep/bdd";
import {
  getOrInsert,
  groupBy,
  isWait,
  NameScope,
  Numbering,
  OperandKeys,
  present,
  zip,
  type Machine,
  type State,
  type Transition,
} from "@wavestep/ir";
import { demandStates, machineOf, movesTo } from "../control-flow/assembly.js";
import type { Issue } from "../control-flow/signal.js";
import type { Trail } from "./front.js";
import type { Marking } from "./marked-flow.js";
import { elementAt, type Start } from "./places.js";
import type { Departure, Segment } from "./segment.js";

/** A state, with where it begins and ends in the flow graph. */
export interface MarkedState {
  readonly state: State;
  readonly start: Start;
  readonly exits: readonly Departure[];
  readonly issues: readonly Issue[];
}

export interface MarkedMachine {
  readonly machine: Machine;
  readonly states: readonly MarkedState[];
}

/** Builds the states that the marks lead to. */
export function buildMachine(flow: Marking): MarkedMachine {
  const [names, states] = [new NameScope("."), new Map<Start, State>()];
  const stateFor = (start: Start): State =>
    getOrInsert(states, start, () => {
      const { place, awaits } = start;
      return {
        name: names.claim(place.block.name),
        location: elementAt(place).location,
        awaits,
        instances: [],
        transitions: [],
      };
    });
  const marked: MarkedState[] = [];
  flow.walk(flow.entry, (start) => {
    const [state, segment] = [stateFor(start), flow.segmentFrom(start)];
    const { cycle, cues, exits } = segment;
    state.instances = cycle.instances();
    state.cues = cues.map(({ block, cases, position }) => ({ block, position, guard: cycle.guardOf(cases) }));
    state.transitions = transitionsOf(segment, flow, stateFor);
    demandStates(flow.process, marked.push({ state, start, exits, issues: cycle.issues }));
    return exits;
  });
  return {
    machine: machineOf(
      flow.process,
      marked.map(({ state }) => state),
    ),
    states: marked,
  };
}

/** Exits that do the same become one transition. */
function transitionsOf(
  { cycle, exits }: Segment,
  { places }: Marking,
  stateFor: (start: Start) => State,
): Transition[] {
  const [keys, targets] = [new OperandKeys(), new Numbering<Start | undefined>()];
  const keyOf = ({ to, handed, trail }: Departure): string =>
    [targets.of(to), endsAtWait(trail), ...handed.map((it) => keys.of(it))].join();
  const groups = [...groupBy(exits, keyOf).values()];
  const guards = cycle.firstOf(
    groups.map((alike) => alike.reduce((all, { cases }) => cycle.workshop.bdd.or(all, cases), FALSE)),
  );
  return zip(groups, guards).map(([[exit], guard]) => {
    const { to, handed, trail } = present(exit);
    if (!to) return { kind: "return", guard, value: handed[0] };
    const moves = movesTo(places.liveAt(to.place), handed);
    return { kind: "goto", guard, target: stateFor(to), moves, waits: endsAtWait(trail) };
  });
}

function endsAtWait({ place: { edge } }: Trail): boolean {
  return edge !== undefined && isWait(edge);
}
