import {
  cellInputs,
  cellOutputs,
  constant,
  ExpressionBuilder,
  expressionKey,
  getOrInsert,
  groupBy,
  isConstant,
  newValue,
  OperandKeys,
  present,
  reversePostorder,
  type Arm,
  type Cell,
  type Location,
  type Opcode,
  type Operand,
  type Pin,
  type Register,
  type Value,
} from "@wavestep/ir";

export const [low, high] = [constant(0, 1), constant(1, 1)];

/** A register whose arms are still being collected. */
export interface OpenRegister extends Register {
  readonly arms: Arm[];
}

/** Collects the cells of a netlist. Logic that is asked for twice is built once. */
export class Wiring extends ExpressionBuilder {
  /** Given to the logic that is built next. */
  location: Location | undefined;
  readonly #cells: Cell[] = [];
  readonly #keys = new OperandKeys();
  readonly #logic = new Map<string, Value>();

  add(cell: Cell): void {
    this.#cells.push(cell);
  }

  /** Drives a net that was needed before its source was built. */
  connect(output: Value, data: Operand, location?: Location): void {
    this.add({ kind: "multiplexer", arms: [{ select: high, data }], output, location });
  }

  both(a: Operand, b: Operand, name: string): Operand {
    if (isConstant(a)) return a.bits === 1n ? b : a;
    return isConstant(b) ? this.both(b, a, name) : this.compute("and", [a, b], name);
  }

  /** Whether one of some signals is 1, when no two ever are. */
  oneOf(signals: readonly Operand[], name: string): Operand {
    const [only = low, another] = new Set(signals);
    return another
      ? this.#multiplexer(
          [...new Set(signals)].map((select) => ({ select, data: high })),
          name,
        )
      : only;
  }

  /** The selected arm's data, or anything if none is selected. */
  choose(arms: readonly Arm[], width: number, name: string): Operand {
    const merged = new Set(arms.map(({ data }) => this.#keys.of(data))).size > 1 ? this.#merge(arms, name) : [];
    return merged.length > 1 ? this.#multiplexer(merged, name) : (arms[0]?.data ?? constant(0, width));
  }

  register(name: string, width: number, details: Pick<Register, "reset" | "note" | "location"> = {}): OpenRegister {
    const register: OpenRegister = { kind: "register", arms: [], output: newValue(name, width), ...details };
    this.add(register);
    return register;
  }

  /** What `data` was in the last cycle in which `select` was 1. */
  sample(select: Operand, data: Operand, name: string): Value {
    const register = this.register(name, data.width);
    register.arms.push({ select, data });
    return register.output;
  }

  /** The cells that the pins, the controllers and the printers depend on. */
  finish(pins: readonly Pin[]): Cell[] {
    const closed = [...this.#cells].map((cell) =>
      cell.kind === "register" ? { ...cell, arms: this.#merge(cell.arms, cell.output.name) } : cell,
    );
    const cells = [...closed, ...this.#cells.slice(closed.length)];
    const drivers = new Map<Operand, Cell>(cells.flatMap((cell) => cellOutputs(cell).map((net) => [net, cell])));
    const driversOf = (nets: readonly Operand[]): Cell[] => nets.flatMap((net) => drivers.get(net) ?? []);
    const roots = [...driversOf(pins.map(({ net }) => net)), ...cells.filter(({ kind }) => kind === "printer")];
    const successors = (cell: Cell | "outside"): Cell[] => (cell === "outside" ? roots : driversOf(cellInputs(cell)));
    const needed = new Set(reversePostorder({ entry: "outside", successors }));
    return cells.filter((cell) => needed.has(cell));
  }

  protected emit(opcode: Opcode, operands: Operand[], width: number, name: string): Operand {
    return getOrInsert(this.#logic, `${width} ${expressionKey(opcode, operands, this.#keys)}`, () => {
      const output = newValue(name, width);
      this.add({ kind: "logic", opcode, operands, output, location: this.location });
      return output;
    });
  }

  /** Arms with the same data become one. */
  #merge(arms: readonly Arm[], name: string): Arm[] {
    return [...groupBy(arms, ({ data }) => this.#keys.of(data)).values()].map((group) => ({
      select: this.oneOf(
        group.map(({ select }) => select),
        `${name}.select`,
      ),
      data: present(group[0]).data,
    }));
  }

  #multiplexer(arms: readonly Arm[], name: string): Value {
    const output = newValue(name, present(arms[0]).data.width);
    this.add({ kind: "multiplexer", arms, output });
    return output;
  }
}
