import { getOrInsert, type Cell, type Operand } from "@wavestep/ir";

/** Finds which 1-bit nets can be 1 only in certain controller states, so that a cycle need not look at the rest. */
export class Gating {
  readonly #gates = new Map<Operand, readonly Operand[] | undefined>();

  /** `cells` has the controllers, and then the combinational cells in order. */
  constructor(cells: readonly Cell[]) {
    for (const cell of cells) {
      if (cell.kind === "controller") {
        for (const { output } of cell.states) this.#gates.set(output, [output]);
      } else if (cell.kind === "logic" && cell.opcode === "and") {
        this.#gates.set(cell.output, cell.operands.map((operand) => this.#gates.get(operand)).find(Boolean));
      } else if (cell.kind === "multiplexer" && cell.output.width === 1) {
        const gates = cell.arms.map(({ select }) => this.#gates.get(select));
        if (gates.every((gate) => gate !== undefined)) this.#gates.set(cell.output, [...new Set(gates.flat())]);
      }
    }
  }

  /** Prepares to list, in their order, the items whose select may be 1 while the given state outputs are. */
  index<T>(items: readonly T[], selectOf: (item: T) => Operand): (states: readonly Operand[]) => T[] {
    const byGate = new Map<Operand | undefined, [number, T][]>();
    for (const [position, item] of items.entries()) {
      for (const gate of this.#gates.get(selectOf(item)) ?? [undefined])
        getOrInsert(byGate, gate, () => []).push([position, item]);
    }
    return (states) => {
      const found = new Map([undefined, ...states].flatMap((gate) => byGate.get(gate) ?? []));
      return [...found].sort(([a], [b]) => a - b).map(([, item]) => item);
    };
  }
}
