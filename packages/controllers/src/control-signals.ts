import {
  cellInputs,
  getOrInsert,
  Numbering,
  OperandKeys,
  type Cell,
  type ControlState,
  type Netlist,
  type Operand,
} from "@wavestep/ir";

/**
 * What the states of a netlist's controllers do to the rest of it. A state's output passes AND gates, which add
 * conditions, and then selects an arm or reaches some other input. That end, with those conditions, is one signal.
 */
export class ControlSignals {
  readonly #readers = new Map<Operand, Set<Cell>>();
  readonly #keys = new OperandKeys();
  readonly #cells = new Numbering<Cell>();
  readonly #signals = new Numbering<string>();

  constructor(private readonly netlist: Netlist) {
    for (const cell of netlist.cells)
      for (const net of cellInputs(cell)) getOrInsert(this.#readers, net, () => new Set()).add(cell);
  }

  /** The numbers of the signals that a state raises, in order. States with the same numbers have the same effect. */
  raisedBy({ output }: ControlState): number[] {
    const raised = new Set<number>();
    const gated = new Map<Operand, string>([[output, ""]]);
    for (const [net, conditions] of gated) {
      const raise = (end: string): unknown => raised.add(this.#signals.of(`${end} if${conditions}`));
      const isOther = (operand: Operand): boolean => operand !== net;
      if (this.netlist.pins.some((pin) => pin.net === net)) raise(this.#keys.of(net));
      for (const cell of this.#readers.get(net) ?? []) {
        if (cell.kind === "logic" && cell.opcode === "and") {
          gated.set(cell.output, `${conditions} ${cell.operands.filter(isOther).map((it) => this.#keys.of(it))}`);
        } else if (
          (cell.kind === "multiplexer" || cell.kind === "register") &&
          cell.arms.every(({ data }) => isOther(data))
        ) {
          for (const { data } of cell.arms.filter(({ select }) => select === net))
            raise(`${this.#cells.of(cell)} takes ${this.#keys.of(data)}`);
        } else {
          raise(this.#keys.of(net));
        }
      }
    }
    return [...raised].sort((a, b) => a - b);
  }
}
