import { present, reversePostorder, type Binding, type Location, type Schedule } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { floorplan } from "./floorplan.js";
import { overheadOf, type Overhead } from "./overhead.js";
import { structure } from "./structure.js";
import { TimingGraph } from "./timing-graph.js";
import type { StepKind, TimingNode } from "./timing-node.js";
import { idealWires, wireDelays } from "./wires.js";

export interface PathStep {
  readonly kind: StepKind;
  readonly name: string;
  readonly state: string;
  readonly location: Location;
  readonly delay: number;
  /** From the clock edge to the end of this step. */
  readonly arrival: number;
}

export interface TimedPath {
  readonly period: number;
  /** The target's clock less the period. */
  readonly slack: number;
  readonly steps: readonly PathStep[];
}

/** The critical path: the slowest that any one state uses. Times are in nanoseconds. */
export interface DelayEstimate extends TimedPath {
  /** A longer path that joins parts of several states, or exclusive parts of one, through shared units; or null. */
  readonly topological: TimedPath | null;
  /** The period if every condition passed a status register (Eq. 3.17). */
  readonly withStatusRegister: number;
  /** The period if every control signal passed a control register too (Eq. 3.18). */
  readonly withControlRegister: number;
}

/** The clock period, as the worst path from register to register (Gajski et al. 1992, §3.4.4, Eq. 3.14 to 3.18). */
export const delay = defineAnalysis({
  name: "delay",
  summary: "The shortest clock period, and the critical path.",
  run(design: Schedule | Binding, _, { target, analyse }): DelayEstimate {
    const wires = target.wire ? wireDelays(analyse(floorplan, design), target.wire) : idealWires;
    const { ends } = new TimingGraph(analyse(structure, design), wires);
    const overhead = overheadOf(target);
    const pathOf = ({ period, last }: Timed): TimedPath => ({
      period,
      slack: rounded(target.clock - period),
      steps: stepsTo(last),
    });
    const used = inOrder(ends, ({ kind }) => kind !== "sharing");
    const critical = time(used, overhead, []);
    const longest =
      design.form === "binding"
        ? time(
            inOrder(ends, () => true),
            overhead,
            [],
          )
        : critical;
    return {
      ...pathOf(critical),
      topological: longest.period > critical.period ? pathOf(longest) : null,
      withStatusRegister: time(used, overhead, ["status"]).period,
      withControlRegister: time(used, overhead, ["status", "control"]).period,
    };
  },
});

interface Arrival {
  readonly node: TimingNode;
  readonly time: number;
  readonly previous: Arrival | undefined;
}

interface Timed {
  readonly period: number;
  readonly last: Arrival;
}

/** Delays are sums of decimals, and a path that just fits must not miss its clock by a rounding error. */
function rounded(time: number): number {
  return Math.round(time * 1e6) / 1e6 + 0;
}

/** The nodes that reach an end, each after its feeders. The ends keep their order, so the first of equal paths wins. */
function inOrder(ends: readonly TimingNode[], isFollowed: (node: TimingNode) => boolean): TimingNode[] {
  const successors = (node: TimingNode | "ends"): TimingNode[] =>
    (node === "ends" ? [...ends].reverse() : node.feeders).filter(isFollowed);
  return reversePostorder({ entry: "ends", successors })
    .filter((node) => node !== "ends")
    .reverse();
}

/** The longest path, with a register after each node of the kinds in `registered`. */
function time(order: readonly TimingNode[], overhead: Overhead, registered: readonly StepKind[]): Timed {
  const arrivals = new Map<TimingNode, Arrival>();
  let worst: Timed | undefined;
  for (const node of order) {
    let previous: Arrival | undefined;
    for (const feeder of node.feeders) {
      const arrival = arrivals.get(feeder);
      if (arrival && (!previous || arrival.time > previous.time)) previous = arrival;
    }
    const last = { node, time: (previous?.time ?? 0) + node.delay, previous };
    const isCut = registered.includes(node.kind);
    arrivals.set(node, isCut ? { node, time: overhead.clockToOutput, previous: undefined } : last);
    if (!isCut && node.kind !== "setup") continue;
    const period = rounded(last.time + (isCut ? overhead.setup : 0));
    if (!worst || period > worst.period) worst = { period, last };
  }
  return present(worst, "a path to the state register");
}

/** Leaves out what takes no time, but for the registers at the ends. */
function stepsTo(last: Arrival): PathStep[] {
  const steps: PathStep[] = [];
  for (let arrival: Arrival | undefined = last; arrival; arrival = arrival.previous) {
    const { kind, name, state, location } = arrival.node;
    const taken = rounded(arrival.node.delay);
    if (taken === 0 && kind !== "register" && kind !== "pin" && kind !== "memory" && kind !== "setup") continue;
    steps.push({ kind, name, state: state.name, location, delay: taken, arrival: rounded(arrival.time) });
  }
  return steps.reverse();
}
