import type { Net } from "./nets.js";
import type { Settling } from "./settling.js";
import { assignment, type Step } from "./steps.js";
import { high, isZero, Wire } from "./wire.js";

/** Something that a clock edge does while a net is 1. */
export interface Action {
  readonly enable: Net;
  /** The stored wire that it writes. */
  readonly target: Wire | undefined;
  readonly step: (enable: Wire, edge: ClockEdge) => Step;
}

/** Collects the steps of a clock edge. They run one after another, but each sees the nets as they were before any. */
export class ClockEdge {
  readonly steps: Step[] = [];
  readonly #written = new Set<Wire>();

  constructor(private readonly settling: Settling) {}

  /** Gives whether the action may be enabled. If not, it is left out. */
  add({ enable, target, step }: Action): boolean {
    const wire = this.before(enable);
    if (isZero(wire)) return false;
    this.steps.push(step(wire, this));
    if (target) this.#written.add(target);
    return true;
  }

  /** A net for the next step to read. */
  before(net: Net): Wire {
    const wire = this.settling.wireOf(net);
    return wire.kind === "stored" && this.#written.has(wire) ? this.#copy(wire) : wire;
  }

  /** A net for whoever reads it after the edge, and perhaps after driving the pins anew. */
  sample(net: Net): Wire {
    const wire = this.settling.wireOf(net);
    return wire.kind === "stored" ? this.#copy(wire) : wire;
  }

  #copy(wire: Wire): Wire {
    const copy = new Wire(wire.width, "computed");
    this.settling.steps.push(assignment(copy, high, wire));
    return copy;
  }
}
