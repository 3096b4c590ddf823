import {
  groupBy,
  LoopForest,
  newValue,
  predecessors,
  present,
  type Controller,
  type ControlState,
  type FlowGraph,
  type Loop,
  type Operand,
} from "@wavestep/ir";
import { anyTaken, departuresOf, mayLeave } from "../departures.js";
import type { Wiring } from "../wiring.js";

/** The names of the control blocks that hold something, the outermost first. */
export type BlockPath = readonly string[];

/**
 * Builds a control block for the machine and for each of its loops, and a control element for each run of states that
 * has no branch or join (§4.2). An element starts in the cycle after the one before it is done, whatever blocks lie
 * between them, so nesting, loop entry and exit and skipping cost no cycle. Gives the block of each state.
 */
export function buildControlBlocks(wiring: Wiring, { states }: Controller, root: string): Map<ControlState, BlockPath> {
  const entry = present(states[0]);
  const flow: FlowGraph<ControlState> = { entry, successors: (state) => state.transitions.map(({ target }) => target) };
  const forest = new LoopForest(flow);
  // The way back to the machine's first state is no loop of the source.
  const loops = forest.loops.filter(({ headers }) => !headers.includes(entry));
  const pathOf = (loop: Loop<ControlState> | undefined): BlockPath =>
    loop && loops.includes(loop) ? [...pathOf(loop.parent), `${root}.loop${loops.indexOf(loop)}`] : [root];
  const inBlock = <T>(loop: Loop<ControlState> | undefined, build: () => T): T =>
    wiring.within({ part: pathOf(loop).at(-1) }, build);

  const elements = elementsOf(flow);
  const exits = elements.flatMap((element) => {
    const last = present(element.at(-1));
    return inBlock(forest.loopOf(last), () => departuresOf(wiring, last));
  });
  const entrances = groupBy(exits, ({ target }) => target);
  for (const element of elements) {
    const first = present(element[0]);
    const loop = forest.loopOf(first);
    // The B circuit of a loop is in the block around it: start = (activate | done) & condition.
    const start = inBlock(forest.headedBy(first) ? loop?.parent : loop, () =>
      anyTaken(wiring, entrances.get(first) ?? [], `${first.name}.start`),
    );
    inBlock(loop, () => buildElement(wiring, element, { start, isEntry: first === entry, block: pathOf(loop) }));
  }
  return new Map(states.map((state) => [state, pathOf(forest.loopOf(state))]));
}

function elementsOf(flow: FlowGraph<ControlState>): ControlState[][] {
  const sources = predecessors(flow);
  const follows = (state: ControlState): boolean => {
    const [source, another] = present(sources.get(state));
    return state !== flow.entry && !another && source?.transitions.length === 1;
  };
  return [...sources.keys()]
    .filter((state) => !follows(state))
    .map((first) => {
      const element = [first];
      for (const state of element) element.push(...flow.successors(state).filter(follows));
      return element;
    });
}

/** A ring with a state for each offset, which rests in its first. The R circuit holds `start` until that has run (§4.3). */
function buildElement(
  wiring: Wiring,
  states: readonly ControlState[],
  { start, isEntry, block }: { start: Operand; isEntry: boolean; block: BlockPath },
): void {
  const first = present(states[0]);
  const { name, location } = first;
  const enable = wiring.register(`${name}.enable`, 1, { reset: BigInt(isEntry) });
  const begins = wiring.both(enable.output, mayLeave(wiring, first), `${name}.begins`);
  enable.arms.push({ select: wiring.anyOf([start, begins], `${name}.changes`), data: start });

  const resting: ControlState = { name, output: newValue(`${name}.rests`, 1), transitions: [] };
  const ring = [resting, ...states.slice(1).map((state): ControlState => ({ ...state, transitions: [] }))];
  for (const [offset, state] of ring.entries()) {
    const condition = offset === 0 ? begins : mayLeave(wiring, present(states[offset]));
    state.transitions.push({ condition, target: ring[offset + 1] ?? resting });
  }
  wiring.add({ kind: "controller", name: `${name}.ring`, states: ring, location, block });
  wiring.connect(first.output, wiring.both(enable.output, resting.output, `${name}.enabled`));
}
