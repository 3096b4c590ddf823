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
  /** For each net, the arms that it selects. It is not among the readers of their cells unless it is their data too. */
  readonly #selected = new Map<Operand, { cell: Cell; data: Operand }[]>();
  readonly #pins: ReadonlySet<Operand>;
  readonly #keys = new OperandKeys();
  readonly #cells = new Numbering<Cell>();
  readonly #signals = new Numbering<string>();

  constructor({ cells, pins }: Netlist) {
    this.#pins = new Set(pins.map(({ net }) => net));
    for (const cell of cells) {
      const arms = cell.kind === "multiplexer" || cell.kind === "register" ? cell.arms : undefined;
      for (const { select, data } of arms ?? []) getOrInsert(this.#selected, select, () => []).push({ cell, data });
      for (const net of arms?.map(({ data }) => data) ?? cellInputs(cell))
        getOrInsert(this.#readers, net, () => new Set()).add(cell);
    }
  }

  /** The numbers of the signals that a state raises, in order. States with the same numbers have the same effect. */
  raisedBy({ output }: ControlState): number[] {
    const raised = new Set<number>();
    const gated = new Map<Operand, string>([[output, ""]]);
    for (const [net, conditions] of gated) {
      const raise = (end: string): unknown => raised.add(this.#signals.of(`${end} if${conditions}`));
      const isOther = (operand: Operand): boolean => operand !== net;
      if (this.#pins.has(net)) raise(this.#keys.of(net));
      for (const { cell, data } of this.#selected.get(net) ?? [])
        raise(`${this.#cells.of(cell)} takes ${this.#keys.of(data)}`);
      for (const cell of this.#readers.get(net) ?? []) {
        if (cell.kind === "logic" && cell.opcode === "and") {
          gated.set(cell.output, `${conditions} ${cell.operands.filter(isOther).map((it) => this.#keys.of(it))}`);
        } else {
          raise(this.#keys.of(net));
        }
      }
    }
    return [...raised].sort((a, b) => a - b);
  }
}
