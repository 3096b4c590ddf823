import type { Bdd } from "@wavestep/bdd";
import type { Block, Constant, Edge, Operation, Process, Value } from "@wavestep/ir";
import type { Signal } from "../control-flow/signal.js";
import type { Workshop } from "../control-flow/workshop.js";

/** One result of a value: the one of some iteration. */
export interface Slot {
  readonly kind: "slot";
  readonly value: Value;
}

export type Input = Slot | Constant;

/**
 * For each loop around something, from the outermost: how many iterations have begun since its own. This is the paper's
 * loop count, measured from the newest iteration, so that states compare equal whatever the absolute numbers are.
 */
export type Lag = readonly number[];

/** A composite operation (§2.3.2) that has not been scheduled. */
export interface Task {
  /** A select has none. It stands for a parameter of its block, or for a result of a loop. */
  readonly operation: Operation | undefined;
  readonly block: Block;
  readonly inputs: readonly Input[];
  readonly result: Slot | undefined;
  /** When it runs, in terms of the window's conditions. */
  readonly guard: Bdd;
  /** For a select: when it takes each input. */
  readonly arms: readonly Bdd[];
  readonly lag: Lag;
  /** The lags of two tasks say how far apart they are only if one thread fetched both, with no loop left behind. */
  readonly strand: symbol;
}

/** A way out of what has been fetched. */
export interface Arc {
  readonly from: Block;
  /** A return has none. */
  readonly edge?: Edge;
  readonly guard: Bdd;
  /** One for each value that is live at the edge's target; or else the result, if there is one. */
  readonly inputs: readonly Input[];
}

/** A stretch of the process, with the tasks that it has fetched. */
export interface Thread {
  tasks: Task[];
  arcs: Arc[];
  /** For a loop that was left to run by itself: where it ends. The main thread has none. */
  until?: Block;
  /** What later threads use in place of its results: the paper's endloop operations. */
  promises: readonly Slot[];
  readonly strand: symbol;
}

/** What a variable of the guards stands for. */
export interface Condition {
  readonly slot: Slot;
  readonly chance: number;
  /** Whether its outcomes share compact states (§3.3). */
  readonly isFused: boolean;
}

/**
 * The frontier of a state, and what lies just behind it: all that has been fetched from the process and not yet
 * scheduled. The composite CDFG is endless, so it is unfolded only as the window moves over it.
 */
export interface Window {
  /** In the process's order, so the main one is last. */
  readonly threads: Thread[];
  /** The slots that have been issued. */
  readonly signals: Map<Slot, Signal>;
  readonly conditions: Condition[];
  awaits?: Process;
}

export function newSlot(value: Value): Slot {
  return { kind: "slot", value };
}

export function signalOf({ signals }: Window, input: Input): Signal | undefined {
  return input.kind === "slot" ? signals.get(input) : { operand: input };
}

export function tasksOf({ threads }: Window): Task[] {
  return threads.reduce<Task[]>((all, { tasks }) => all.concat(tasks), []);
}

/** The different guards of some threads, in the order of their first use. */
export function guardsOf(threads: readonly Thread[]): Bdd[] {
  const guards = new Set<Bdd>();
  for (const { tasks, arcs } of threads) {
    for (const { guard, arms } of tasks) {
      guards.add(guard);
      for (const arm of arms) guards.add(arm);
    }
    for (const { guard } of arcs) guards.add(guard);
  }
  return [...guards];
}

/** The variables on which their guards still depend. */
export function openVariables(threads: readonly Thread[], workshop: Workshop): number[] {
  return [...new Set(guardsOf(threads).flatMap((guard) => workshop.support(guard)))];
}

/** Whether a result is more than so many cycles away. */
export function isWaiting({ signals }: Window, cycles: number): boolean {
  for (const { underway } of signals.values())
    if (underway && underway.timing.latency - underway.age > cycles) return true;
  return false;
}
