import {
  constant,
  ExpressionBuilder,
  expressionKey,
  getOrInsert,
  groupBy,
  isConstant,
  isValue,
  neededCells,
  newValue,
  OperandKeys,
  present,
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
  /** Given to all the cells that are built next. */
  setting: Pick<Cell, "part" | "purpose"> = {};
  readonly #cells: Cell[] = [];
  readonly #keys = new OperandKeys();
  readonly #logic = new Map<string, Value>();

  get cells(): readonly Cell[] {
    return this.#cells;
  }

  add(cell: Cell): void {
    this.#cells.push(Object.assign(cell, this.setting));
  }

  within<T>(setting: Wiring["setting"], build: () => T): T {
    const outer = this.setting;
    this.setting = { ...outer, ...setting };
    const built = build();
    this.setting = outer;
    return built;
  }

  /** Drives a net that was needed before its source was built. */
  connect(output: Value, data: Operand, location?: Location): void {
    this.add({ kind: "multiplexer", arms: [{ select: high, data }], output, location });
  }

  both(a: Operand, b: Operand, name: string): Operand {
    if (isConstant(a)) return a.bits === 1n ? b : a;
    return isConstant(b) ? this.both(b, a, name) : this.compute("and", [a, b], name);
  }

  /** Whether any of some signals is 1. */
  anyOf(signals: readonly Operand[], name: string): Operand {
    if (signals.some((signal) => isConstant(signal) && signal.bits === 1n)) return high;
    const [first = low, ...others] = new Set(signals.filter(isValue));
    return others.reduce((sum, signal) => this.compute("or", [sum, signal], name), first);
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
    return merged.length > 1 ? this.#multiplexer(merged, name, true) : (arms[0]?.data ?? constant(0, width));
  }

  /** The selected arm's data, or 0 if none is selected. */
  multiplex(arms: readonly Arm[], width: number, name: string): Operand {
    return arms.length > 0 ? this.#multiplexer(arms, name) : constant(0, width);
  }

  register(
    name: string,
    width: number,
    details: Pick<Register, "reset" | "clear" | "note" | "location" | "clock"> = {},
  ): OpenRegister {
    const register: OpenRegister = { kind: "register", arms: [], output: newValue(name, width), ...details };
    this.add(register);
    return register;
  }

  /** What `data` was in the last cycle in which `select` was 1. */
  sample(select: Operand, data: Operand, name: string): Operand {
    if (isConstant(data)) return data;
    const register = this.register(name, data.width);
    register.arms.push({ select, data });
    return register.output;
  }

  /** What `data` was in the last cycle, of those in which time `advances`. */
  delay(data: Operand, name: string, reset?: bigint, advances: Operand = high): Operand {
    if (isConstant(data) && data.bits === (reset ?? data.bits)) return data;
    const register = this.register(name, data.width, { reset });
    register.arms.push({ select: advances, data });
    return register.output;
  }

  /** The cells that the pins and the printers depend on. */
  finish(pins: readonly Pin[]): Cell[] {
    const closed = [...this.#cells].map((cell) =>
      cell.kind === "register" ? { ...cell, arms: this.#merge(cell.arms, cell.output.name) } : cell,
    );
    return neededCells({ cells: [...closed, ...this.#cells.slice(closed.length)], pins });
  }

  protected emit(opcode: Opcode, operands: Operand[], width: number, name: string): Operand {
    return getOrInsert(
      this.#logic,
      `${this.setting.part} ${width} ${expressionKey(opcode, operands, this.#keys)}`,
      () => {
        const output = newValue(name, width);
        this.add({ kind: "logic", opcode, operands, output, location: this.location });
        return output;
      },
    );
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

  #multiplexer(arms: readonly Arm[], name: string, isIdleFree = false): Value {
    const output = newValue(name, present(arms[0]).data.width);
    this.add({ kind: "multiplexer", arms, output, isIdleFree });
    return output;
  }
}
