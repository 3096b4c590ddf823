import type { Bdd } from "@wavestep/bdd";
import type { Operand, Operation, Timing } from "@wavestep/ir";

/** A point within a cycle. */
export interface Moment {
  /** In nanoseconds. */
  readonly time: number;
  /** Of the last limited unit that it is chained behind, in the order in which units may chain. */
  readonly rank: number;
  /** How many operations had been placed by then. A state runs its instances in that order. */
  readonly serial: number;
}

export const dawn: Moment = { time: 0, rank: -1, serial: -1 };
export const dusk: Moment = { time: Infinity, rank: Infinity, serial: Infinity };

export function latest(moments: readonly Moment[]): Moment {
  let { time, rank, serial } = dawn;
  for (const moment of moments)
    [time, rank, serial] = [Math.max(time, moment.time), Math.max(rank, moment.rank), Math.max(serial, moment.serial)];
  return { time, rank, serial };
}

/** An operation with latency, `age` cycles after its issue. */
export interface Underway {
  readonly operation: Operation;
  readonly timing: Timing;
  readonly age: number;
  readonly unit: number | undefined;
}

/** What is left of it in the next cycle. */
export function aged(underway: Underway | undefined): Underway | undefined {
  return underway && underway.age < underway.timing.latency ? { ...underway, age: underway.age + 1 } : undefined;
}

/** An operand of the machine, as one cycle sees it. */
export interface Signal {
  readonly operand: Operand;
  /** What computes it within the cycle. */
  readonly issue?: Issue;
  readonly underway?: Underway;
}

/** An operation or a merge, in its cycle. */
export interface Issue {
  /** On the machine's values. */
  readonly operation: Operation;
  readonly source: Operation;
  readonly timing: Timing;
  /** Its operands, and a merge's conditions. */
  readonly inputs: readonly Signal[];
  readonly iteration: number;
  readonly unit: number | undefined;
  /** When it is needed. */
  cases: Bdd;
  /** When it runs, which is always if it is speculated. */
  guard: Bdd;
  end: Moment;
}

/** Undefined if it is not ready in this cycle. */
export function momentOf({ issue, underway }: Signal): Moment | undefined {
  if (!underway) return issue?.end ?? dawn;
  return underway.age < underway.timing.latency ? undefined : { ...dawn, time: underway.timing.outputDelay };
}
