import {
  combinationalOrder,
  isConstant,
  type CombinationalCell,
  type Logic,
  type Netlist,
  type Operand,
} from "@wavestep/ir";
import { high, Wire } from "./wire.js";

export interface NetArm {
  readonly select: Net;
  readonly data: Net;
  readonly multiplexer: Net;
}

/** A net, linked to its neighbours so that compiling a cycle looks nothing up. */
export class Net {
  cell: CombinationalCell | undefined;
  /** The operands of logic, or the address of a lookup. */
  inputs: readonly Net[] = [];
  /** The arms of a multiplexer whose selects are not gated. */
  readonly ungatedArms: NetArm[] = [];
  /** Only a net of one bit that can be 1 in just some controller states has this. */
  gate: Gate | undefined;
  /** What a net without a cell carries. For the output of a state, that holds only in that state. */
  source: Wire | undefined;

  /** What `Settling` has found of it in the cycle of this number. */
  cycle = 0;
  wire: Wire | undefined;
  isOpen = false;
  arms: NetArm[] | undefined;

  constructor(readonly width: number) {}
}

interface Gate {
  /** The gated nets that may be 1 when this one is. */
  readonly opens: Net[];
  readonly selects: NetArm[];
}

/** The nets of a netlist. It finds which are gated, so that a cycle need not look at the rest. */
export class Nets {
  readonly #nets = new Map<Operand, Net>();

  constructor(netlist: Netlist) {
    for (const cell of netlist.cells) {
      if (cell.kind !== "controller") continue;
      for (const { output } of cell.states) {
        const net = this.#add(output);
        net.gate = { opens: [], selects: [] };
        net.source = high;
      }
    }
    for (const cell of combinationalOrder(netlist)) this.#link(cell);
  }

  of(operand: Operand): Net {
    const known = this.#nets.get(operand);
    if (known) return known;
    const net = this.#add(operand);
    net.source = isConstant(operand) ? new Wire(net.width, "fixed", operand.bits) : new Wire(net.width, "stored");
    return net;
  }

  #add(operand: Operand): Net {
    const net = new Net(operand.width);
    this.#nets.set(operand, net);
    return net;
  }

  #link(cell: CombinationalCell): void {
    const net = this.#add(cell.output);
    net.cell = cell;
    let gates: readonly Net[] | undefined;
    if (cell.kind === "multiplexer") {
      const arms = cell.arms.map(({ select, data }) => ({
        select: this.of(select),
        data: this.of(data),
        multiplexer: net,
      }));
      for (const arm of arms) (arm.select.gate?.selects ?? net.ungatedArms).push(arm);
      gates = arms.map(({ select, data }) => (select.gate ? select : data));
    } else {
      net.inputs = cell.kind === "logic" ? cell.operands.map((operand) => this.of(operand)) : [this.of(cell.address)];
      if (cell.kind === "logic") gates = gatesOf(cell, net.inputs);
    }
    if (net.width !== 1 || !gates?.every(({ gate }) => gate)) return;
    net.gate = { opens: [], selects: [] };
    for (const { gate } of gates) gate?.opens.push(net);
  }
}

/** Inputs of which one must be 1 if the output is. */
function gatesOf({ opcode }: Logic, inputs: readonly Net[]): readonly Net[] | undefined {
  if (opcode === "or") return inputs;
  const gated = opcode === "and" ? inputs.find(({ gate }) => gate) : undefined;
  return gated && [gated];
}
