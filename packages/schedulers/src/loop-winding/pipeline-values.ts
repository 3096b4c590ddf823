import {
  getOrInsert,
  isValue,
  newValue,
  present,
  type Move,
  type Operand,
  type Operation,
  type Value,
} from "@wavestep/ir";
import type { LoopBody } from "./body.js";

/** The iterations that a state runs, by the steps that they have reached. Each is an interval ahead of the next. */
export interface Snapshot {
  readonly youngest: number;
  readonly oldest: number;
  /** Whether the youngest is known to be the last. */
  readonly isDraining: boolean;
  /** Whether it is the machine's first state, which no move comes before. */
  readonly isEntry?: boolean;
}

/**
 * The machine's names for a wound loop's values. A value that lives for longer than an interval is there for several
 * iterations at once, so with each interval of its age it moves on to another name.
 *
 * A parameter is, at first, just what the iteration before has for it. Only after the step in which that is issued
 * does it get names of its own. So a result can be chained into the next iteration, or be in flight across to it.
 */
export class PipelineValues {
  /** The step in which each value is issued, or in which a parameter's is. It is -1 if that is before the iteration. */
  readonly #births = new Map<Operand, number>();
  readonly #lastUses = new Map<Value, number>();
  readonly #names = new Map<Value, Value[]>();

  /** `uses` has what the machine reads besides the operations' operands, and when. */
  constructor(
    private readonly body: LoopBody,
    private readonly interval: number,
    steps: ReadonlyMap<Operation, number>,
    uses: readonly (readonly [Operand | undefined, number])[],
  ) {
    for (const [{ result }, step] of steps) if (result) this.#births.set(result, step);
    for (const parameter of body.carried.keys()) this.#births.set(parameter, -1);
    for (let changed = true; changed;) {
      changed = false;
      for (const [parameter, { next }] of body.carried) {
        const birth = (this.#births.get(next) ?? -1) - interval;
        changed ||= birth > this.#birthOf(parameter);
        this.#births.set(parameter, Math.max(birth, this.#birthOf(parameter)));
      }
    }
    for (const [{ operands }, step] of steps) for (const operand of operands) this.#use(operand, step);
    for (const [parameter, { next }] of body.carried) this.#use(next, this.#birthOf(parameter) + interval);
    for (const [operand, step] of uses) this.#use(operand, step);
  }

  /** What holds an operand for the iteration that is at a step. */
  at(operand: Operand, step: number, snapshot: Snapshot): Operand {
    if (!isValue(operand) || !this.#births.has(operand)) return operand;
    const carried = this.body.carried.get(operand);
    if (!carried || (step > this.#birthOf(operand) && !snapshot.isEntry)) return this.nameOf(operand, step);
    const isFirst = step + this.interval > snapshot.oldest;
    return isFirst ? carried.initial : this.at(carried.next, step + this.interval, snapshot);
  }

  /** A value's own name, once it has one. */
  nameOf(value: Value, step: number): Value {
    const age = step - this.#birthOf(value) - Number(this.body.carried.has(value));
    const names = getOrInsert(this.#names, value, () => [value]);
    return (names[Math.floor(age / this.interval)] ??= newValue(value.name, value.width));
  }

  moves(from: Snapshot, to: Snapshot): Move[] {
    return stepsIn(to, this.interval).flatMap((step) =>
      [...this.#lastUses].flatMap(([value, lastUse]): Move[] => {
        if (step <= this.#birthOf(value) || step > lastUse) return [];
        const [destination, source] = [this.nameOf(value, step), this.at(value, step - 1, from)];
        return destination === source ? [] : [{ destination, source }];
      }),
    );
  }

  #birthOf(operand: Operand): number {
    return present(this.#births.get(operand));
  }

  #use(operand: Operand | undefined, step: number): void {
    if (operand && isValue(operand) && this.#births.has(operand))
      this.#lastUses.set(operand, Math.max(step, this.#lastUses.get(operand) ?? step));
  }
}

/** The oldest first. */
export function stepsIn({ youngest, oldest }: Snapshot, interval: number): number[] {
  return Array.from({ length: (oldest - youngest) / interval + 1 }, (_, index) => oldest - index * interval);
}
