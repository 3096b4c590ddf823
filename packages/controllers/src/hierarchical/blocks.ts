import { groupBy, newValue, present, type Controller, type ControlState, type Operand } from "@wavestep/ir";
import { departuresOf, type Departure } from "../departures.js";
import type { Wiring } from "../wiring.js";
import { buildElement } from "./element.js";
import { Hierarchy, pathTo, type ControlBlock } from "./hierarchy.js";

/** How the state machines that have a common reference point are merged (§4.5). */
export const collapsings = ["none", "connecting", "sharing"] as const;
export type Collapsing = (typeof collapsings)[number];

/** A transition out of an element, with the blocks that hold its source. */
interface Handover extends Departure {
  readonly path: readonly ControlBlock[];
}

/**
 * Builds a machine's control blocks (§4.2). Control passes between blocks only as a child's `start` and `done`. Both are
 * 1 in the cycle before whatever follows, and pass through no register, so nesting, loop entry and exit and skipping cost
 * no cycle. Gives the block of each state.
 */
export function buildControlBlocks(
  wiring: Wiring,
  controller: Controller,
  name: string,
  collapsing: Collapsing,
): Map<ControlState, ControlBlock> {
  const hierarchy = new Hierarchy(controller, name, collapsing !== "none");
  const handovers = hierarchy.elements.flatMap(({ states, block }) => {
    const [path, inner] = [pathTo(block), new Set(states.slice(1))];
    const departures = wiring.within({ part: block.name }, () => states.flatMap((it) => departuresOf(wiring, it)));
    return departures.filter(({ target }) => !inner.has(target)).map((departure) => ({ ...departure, path }));
  });
  const byTarget = groupBy(handovers, ({ target }) => target);
  for (const { states, block } of hierarchy.elements) {
    const first = present(states[0]);
    const start = buildFlow(wiring, hierarchy, pathTo(block), byTarget.get(first) ?? []);
    const style = { isSharing: collapsing === "sharing", isEntry: first === controller.states[0] };
    wiring.within({ part: block.name }, () => buildElement(wiring, states, start, style));
  }
  return new Map(controller.states.map((state) => [state, hierarchy.elementOf(state).block]));
}

/**
 * The B circuits on the ways into one element, whose block `path` leads to. An arm has start = activate · condition, and
 * its conditional completes when any arm is done or none is taken. A loop's body has start = activate + again. The paper's
 * equation never completes a loop that is false on entry; here that is a conditional around it.
 */
function buildFlow(
  wiring: Wiring,
  hierarchy: Hierarchy,
  path: readonly ControlBlock[],
  handovers: readonly Handover[],
): Operand {
  const byDepth = groupBy(handovers, (handover) => {
    const body = hierarchy.repeatedBy(handover.source, handover.target);
    return path.findLastIndex((block, depth) => block === handover.path[depth] && block !== body);
  });
  let starts: Operand[] = [];
  for (const [depth, { name }] of path.entries()) {
    const signals = [...starts, ...completions(wiring, hierarchy, byDepth.get(depth) ?? [], depth)];
    const label = `${path[depth + 1]?.name ?? handovers[0]?.target.name}.start`;
    starts = signals.length > 0 ? [pinOf(wiring, name, signals, label)] : [];
  }
  return wiring.oneOf(starts, "start");
}

/**
 * The signals by which the elements and the children of one block hand over to one place. A child's is its `done`, or
 * `again` for another iteration. A block's statements run in turn, so its D circuit has nothing to remember. One with a
 * `break` or a `return` has a `done` for each place that it can lead to.
 */
function completions(wiring: Wiring, hierarchy: Hierarchy, handovers: readonly Handover[], depth: number): Operand[] {
  const own = handovers.filter(({ path }) => path.length === depth + 1).map(({ signal }) => signal);
  const children = [...groupBy(handovers, ({ path }) => path[depth + 1])].map(([child, inner]) => {
    const repeats = inner.some(({ source, target }) => hierarchy.repeatedBy(source, target) === child);
    const signals = completions(wiring, hierarchy, inner, depth + 1);
    return pinOf(wiring, child.name, signals, `${child.name}.${repeats ? "again" : "done"}`);
  });
  return [...own, ...children];
}

/** A named net that a block drives, and that is 1 when one of some signals is. */
function pinOf(wiring: Wiring, part: string, signals: readonly Operand[], name: string): Operand {
  const pin = newValue(name, 1);
  wiring.within({ part }, () => wiring.connect(pin, wiring.oneOf(signals, `${name}.any`)));
  return pin;
}
