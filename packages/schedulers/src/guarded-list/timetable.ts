import type { Bdd } from "@wavestep/bdd";
import { present, type Guard, type Operand, type Value } from "@wavestep/ir";
import { dawn, dusk, type Moment } from "../control-flow/signal.js";
import type { Input, Task, TaskGraph } from "./tasks.js";

/** A task in its step. It may serve other copies of its operation too. */
export interface Placement {
  readonly kind: "placement";
  readonly task: Task;
  readonly result: Value | undefined;
  readonly inputs: readonly Signal[];
  readonly step: number;
  readonly start: Moment;
  /** The step in which its result is ready, and when within that. */
  readonly arrival: number;
  readonly end: Moment;
  readonly unit?: number;
  /** For a merge: when it takes each input but the last. */
  readonly selectors?: readonly Guard[];
  /** When it is needed. */
  cases: Bdd;
  /** When it runs: whenever it may be needed, for all that is known by then. */
  guard: Bdd;
}

export type Signal = Placement | Operand;

/** When a signal is ready in a step. Undefined if that is in a later one. */
export function momentOf(signal: Signal, step: number): Moment | undefined {
  if (signal.kind !== "placement" || signal.arrival < step) return dawn;
  return signal.arrival === step ? signal.end : undefined;
}

/** Where the tasks of a region have been placed, and so what is known of its conditions in each step. */
export class Timetable {
  readonly placements = new Map<Task, Placement>();

  constructor(readonly graph: TaskGraph) {}

  signalOf(input: Input): Signal {
    return input.kind === "task" ? present(this.placements.get(input)) : input;
  }

  /** Undefined if its task has not been placed. */
  signalOfAtom(atom: Value): Signal | undefined {
    const { region } = this.graph.guards;
    const task = this.graph.taskOf(atom);
    const isInherited = !region.definitionOf(atom) && region.armsOf(atom).length === 0;
    return isInherited ? atom : task && this.placements.get(task);
  }

  /** When each atom of some functions is ready in a step, of those that are. */
  moments(functions: readonly Bdd[], step: number): Moment[] {
    const { bdd, logic } = this.graph.guards;
    return functions
      .flatMap((f) => bdd.support(f))
      .flatMap((variable) => this.#momentOfAtom(logic.atomAt(variable), step) ?? []);
  }

  /**
   * When a function may hold, for all that is known in a step by the time of `limit`, and before it in rank and serial.
   */
  mayHold(f: Bdd, step: number, limit = dusk): Bdd {
    return this.graph.guards.logic.forget(f, (atom) => {
      const moment = this.#momentOfAtom(atom, step);
      return !moment || moment.time > limit.time || moment.rank >= limit.rank || moment.serial >= limit.serial;
    });
  }

  #momentOfAtom(atom: Value, step: number): Moment | undefined {
    const signal = this.signalOfAtom(atom);
    return signal && momentOf(signal, step);
  }
}
