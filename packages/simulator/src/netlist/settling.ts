import { present, type Logic, type Operand } from "@wavestep/ir";
import type { Net } from "./nets.js";
import type { RamWords } from "./ram.js";
import { addLogic, arm, runSteps, type Step } from "./steps.js";
import { high, isOne, isZero, low, Wire } from "./wire.js";

/**
 * Collects the steps that compute the nets which one combination of controller states needs, and folds away the rest.
 * It keeps its findings on the nets, so it is done with once the next is made.
 */
export class Settling {
  readonly steps: Step[] = [];
  /** The gated nets that may be 1 in these states. */
  readonly open: Net[] = [];
  /** The nets being resolved, each above one that needs it. A chain of cells may be too long to recurse along. */
  readonly #pending: Net[] = [];

  constructor(
    /** A number above 0 that no earlier one has had. */
    private readonly cycle: number,
    states: readonly Net[],
    private readonly wordsOf: (contents: Operand) => RamWords,
  ) {
    for (const state of states) this.#open(state);
    for (const { gate } of this.open) {
      if (!gate) continue;
      for (const net of gate.opens) this.#open(net);
      for (const arm of gate.selects)
        (this.#visit(arm.multiplexer).arms ??= [...arm.multiplexer.ungatedArms]).push(arm);
    }
  }

  /** The wire that carries a net once the steps have run. It may be narrower than the net, if the rest is always 0. */
  wireOf(root: Net): Wire {
    const known = this.#request(root);
    if (known) return known;
    const pending = this.#pending;
    for (let net: Net | undefined = root; net; net = pending.at(-1)) {
      net.wire ??= this.#resolve(net);
      if (net.wire) pending.pop();
    }
    return present(root.wire);
  }

  #visit(net: Net): Net {
    if (net.cycle === this.cycle) return net;
    net.cycle = this.cycle;
    net.wire = net.arms = undefined;
    net.isOpen = false;
    return net;
  }

  #open(net: Net): void {
    if (this.#visit(net).isOpen) return;
    net.isOpen = true;
    this.open.push(net);
  }

  /** The net's wire if that is known. If not, it is resolved next. */
  #request(net: Net): Wire | undefined {
    if (!this.#visit(net).isOpen && net.gate) return low;
    const wire = net.source ?? net.wire;
    if (!wire) this.#pending.push(net);
    return wire;
  }

  /** Undefined if it has had to request some input first. */
  #resolve(net: Net): Wire | undefined {
    const cell = present(net.cell);
    if (cell.kind === "multiplexer") return this.#multiplexer(net);
    const first = this.#request(present(net.inputs[0]));
    if (!first) return undefined;
    if (cell.kind === "logic") return this.#logic(cell, net, first);
    const word = new Wire(net.width, "computed");
    this.steps.push(this.wordsOf(cell.contents).read(word, high, first));
    return word;
  }

  #logic(cell: Logic, { width, inputs }: Net, first: Wire): Wire | undefined {
    const { opcode } = cell;
    if (opcode === "zext") return first;
    if (opcode === "and" && isZero(first)) return low;
    if (opcode === "and" && width === 1 && isOne(first)) return this.#request(present(inputs[1]));
    if (opcode === "select" && first.kind === "fixed") return this.#request(present(inputs[isOne(first) ? 1 : 2]));
    const wires: Wire[] = [];
    let isFixed = true;
    for (const input of inputs) {
      const wire = this.#request(input);
      if (wire) wires.push(wire);
      isFixed &&= wire?.kind === "fixed";
    }
    if (wires.length < inputs.length) return undefined;

    const output = new Wire(width, isFixed ? "fixed" : "computed");
    const steps = isFixed ? [] : this.steps;
    addLogic(steps, cell, output, wires);
    if (isFixed) runSteps(steps);
    return output;
  }

  /** What selects is resolved before what is selected, which is then seldom needed. */
  #multiplexer({ width, arms: open, ungatedArms }: Net): Wire | undefined {
    const arms = open ?? ungatedArms;
    const waiting = this.#pending.length;
    for (const { select, data } of arms) if (!isZero(this.#request(select) ?? low)) this.#request(data);
    if (this.#pending.length > waiting) return undefined;

    let sum = low;
    for (const candidate of arms) {
      const select = this.wireOf(candidate.select);
      const data = isZero(select) ? low : this.wireOf(candidate.data);
      if (isZero(data)) continue;
      const others = sum;
      const isData = others === low && isOne(select);
      sum = isData ? data : new Wire(width, "computed");
      if (!isData) this.steps.push(arm(sum, select, data, others));
    }
    return sum;
  }
}
