import { getOrInsert, gotosOf, groupBy, present, zip, type Machine, type State } from "@wavestep/ir";
import type { Box, Issue } from "../browser/design/data.js";
import { nameOfUnit, type Directory } from "./directory.js";
import { clipped, runsOf, type Sketch, type SketchEdge } from "./layout.js";

/** The most states and transitions in one drawing. */
const mostParts = 80;

/** A machine's states and transitions. */
export class StateGraph {
  readonly stretches: readonly (readonly State[])[];

  constructor(
    private readonly machine: Machine,
    private readonly directory: Directory,
  ) {
    this.stretches = runsOf(machine.states, (state) => 1 + new Set(targetsOf(state)).size, mostParts);
  }

  issuesOf(state: State): Issue[] {
    return zip(state.instances, this.directory.wording.describe(state).operations).map(([instance, text]) => {
      const unit = this.directory.unitOf(instance);
      return { node: this.directory.nodeOf(instance), text, unit: unit && nameOfUnit(unit), latency: instance.latency };
    });
  }

  /** Some consecutive states, with all the transitions that enter or leave them. */
  sketch(states: readonly State[]): Sketch {
    const own = new Set(states);
    const boxes = new Map<State | undefined, Box>(states.map((state) => [state, this.#box(state)]));
    const boxOf = (state: State | undefined): Box =>
      getOrInsert(boxes, state, () =>
        state
          ? { shape: "elsewhere", rows: [this.#heading(state)] }
          : { shape: "done", rows: [{ text: "done", nodes: [] }] },
      );
    const edges = this.machine.states.flatMap((from): SketchEdge[] => {
      if (!own.has(from) && !gotosOf(from).some(({ target }) => own.has(target))) return [];
      const ways = groupBy(
        zip(targetsOf(from), this.directory.wording.describe(from).transitions),
        ([to]) => to ?? "done",
      );
      return [...ways.values()].flatMap((alike) => {
        const [to] = present(alike[0]);
        if (!own.has(from) && !(to && own.has(to))) return [];
        const conditions = alike.map(([, { condition }]) => condition || "else");
        const label = ways.size > 1 ? clipped(conditions.join(" | "), 24) : undefined;
        return { kind: "transition", from: boxOf(from), to: boxOf(to), label, nodes: [] };
      });
    });
    const { process, states: all } = this.machine;
    const first = all.indexOf(present(states[0])) + 1;
    const part = states.length < all.length ? `: states ${first}–${first + states.length - 1} of ${all.length}` : "";
    return { title: process.name + part, boxes: [...boxes.values()], edges };
  }

  #box(state: State): Box {
    const number = this.directory.stateNumber(state);
    const rows = this.issuesOf(state).map(({ node, text }) => ({
      text: clipped(text, 48),
      nodes: [node],
      state: number,
    }));
    return { shape: "state", rows: [this.#heading(state), ...rows] };
  }

  #heading(state: State): Box["rows"][number] {
    const text = this.directory.wording.state(state) + (state.awaits ? ` awaits ${state.awaits.name}` : "");
    return { text: clipped(text, 48), nodes: [], state: this.directory.stateNumber(state) };
  }
}

/** A return has no target. */
function targetsOf({ transitions }: State): (State | undefined)[] {
  return transitions.map((transition) => (transition.kind === "goto" ? transition.target : undefined));
}
