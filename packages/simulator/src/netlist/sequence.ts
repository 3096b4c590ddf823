import { present, type Controller, type ControlState } from "@wavestep/ir";
import type { Action, ClockEdge } from "./clock-edge.js";
import type { Net, Nets } from "./nets.js";
import { assignment } from "./steps.js";
import { Wire, wordWidth } from "./wire.js";

/** A controller as it runs. */
export class Sequence {
  /** Holds the number of its state. */
  readonly wire = new Wire(wordWidth, "stored");
  readonly #states: readonly { readonly output: Net; readonly transitions: readonly Action[] }[];

  constructor(
    readonly controller: Controller,
    nets: Nets,
  ) {
    const [{ states }, { wire }] = [controller, this];
    const numbers = new Map(states.map((state, number) => [state, new Wire(wordWidth, "fixed", BigInt(number))]));
    this.#states = states.map(({ output, transitions }) => ({
      output: nets.of(output),
      // The first that is enabled wins, so it is made last.
      transitions: transitions.toReversed().map(({ condition, target }) => ({
        enable: nets.of(condition),
        target: wire,
        step: (enable) => assignment(wire, enable, present(numbers.get(target))),
      })),
    }));
  }

  get state(): ControlState {
    return present(this.controller.states[this.wire.word]);
  }

  /** The output of its state. */
  get output(): Net {
    return present(this.#states[this.wire.word]).output;
  }

  /** Adds the transitions of its state to an edge. Gives whether any may be taken. */
  advanceAt(edge: ClockEdge): boolean {
    let mayMove = false;
    for (const transition of present(this.#states[this.wire.word]).transitions)
      mayMove = edge.add(transition) || mayMove;
    return mayMove;
  }
}
