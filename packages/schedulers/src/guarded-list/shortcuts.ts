import { FALSE, not, type Bdd } from "@wavestep/bdd";
import {
  always,
  constant,
  copyOperation,
  getOrInsert,
  newValue,
  OperandKeys,
  present,
  zip,
  type Guard,
  type Instance,
  type Operand,
  type Operation,
} from "@wavestep/ir";
import type { Placement, Signal, Timetable } from "./timetable.js";

export function operandOf(signal: Signal): Operand {
  return signal.kind === "placement" ? present(signal.result) : signal;
}

/** Does, in one step, the work of the later merges, wiring and writes that its jumps skip. */
export class Shortcuts {
  readonly #keys = new OperandKeys();
  readonly #wired = new Map<string, Operand>();

  constructor(
    private readonly timetable: Timetable,
    private readonly step: number,
    /** What the step runs. What a shortcut needs is added to it. */
    private readonly instances: Instance[],
  ) {}

  /** Divides cases until each of the signals comes by one arm of every merge that is skipped. */
  divide(cases: Bdd, signals: readonly Signal[]): Bdd[] {
    return signals.reduce((parts, signal) => parts.flatMap((part) => this.#divideBy(part, signal)), [cases]);
  }

  /** What a signal is in cases that have been divided by it. One that they do not need is 0, which ends its life. */
  operandFor(signal: Signal, cases: Bdd): Operand {
    if (!this.#isLater(signal)) return this.read(signal);
    const { result, task, inputs } = signal;
    if (!this.#overlap(signal.cases, cases)) return constant(0, present(result).width);
    if (!task.operation)
      return this.operandFor(present(inputs[task.arms.findIndex((arm) => this.#overlap(arm, cases))]), cases);
    return this.#wire(
      signal,
      inputs.map((input) => this.operandFor(input, cases)),
    );
  }

  /** A signal that is ready. An earlier step's extension is made again, so that a register holds the narrow value. */
  read(signal: Signal): Operand {
    const opcode = signal.kind === "placement" && signal.step < this.step && signal.task.operation?.opcode;
    if (signal.kind !== "placement" || (opcode !== "zext" && opcode !== "sext")) return operandOf(signal);
    return this.#wire(
      signal,
      signal.inputs.map((input) => this.read(input)),
    );
  }

  /** Makes a later write now, in those of the cases that need it. `reached` is when this step runs at all. */
  write({ task, inputs, cases: needed }: Placement, cases: Bdd, reached: Bdd): void {
    const { bdd, logic } = this.timetable.graph.guards;
    for (const part of this.#overlap(needed, cases) ? this.divide(bdd.and(needed, cases), inputs) : []) {
      const operands = inputs.map((input) => this.operandFor(input, part));
      const upper = bdd.or(part, not(this.timetable.mayHold(reached, this.step)));
      this.#run(present(task.operation), operands, logic.toGuard(part, upper));
    }
  }

  #divideBy(cases: Bdd, signal: Signal): Bdd[] {
    const { bdd } = this.timetable.graph.guards;
    if (!this.#isLater(signal) || !this.#overlap(signal.cases, cases)) return [cases];
    if (signal.task.operation) return this.divide(cases, signal.inputs);
    const arms = zip(signal.task.arms, signal.inputs).filter(([arm]) => this.#overlap(arm, cases));
    let left = cases;
    return arms.flatMap(([arm, input], index) => {
      const part =
        index === arms.length - 1 ? left : bdd.and(left, this.timetable.mayHold(bdd.and(arm, cases), this.step));
      left = bdd.and(left, not(part));
      return part === FALSE ? [] : this.#divideBy(part, input);
    });
  }

  #wire({ task }: Placement, operands: Operand[]): Operand {
    const key = [present(task.value), ...operands].map((operand) => this.#keys.of(operand)).join();
    return getOrInsert(this.#wired, key, () => present(this.#run(present(task.operation), operands, always).result));
  }

  #run(source: Operation, operands: Operand[], guard: Guard): Operation {
    const operation = copyOperation(source, operands, ({ name, width }) => newValue(name, width));
    this.instances.push({ operation, source, guard, iteration: 0, latency: 0 });
    return operation;
  }

  #isLater(signal: Signal): signal is Placement {
    return signal.kind === "placement" && signal.arrival > this.step;
  }

  #overlap(f: Bdd, g: Bdd): boolean {
    return this.timetable.graph.guards.bdd.overlap(f, g);
  }
}
