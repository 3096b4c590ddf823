import type { Operation } from "@wavestep/ir";

/** One way to find which operations of a process are exclusive. */
export interface Method {
  /** Whether no budget has cut an answer short so far. */
  readonly exact: boolean;
  /** The pairs of conditions that it has had to test so far. */
  readonly tests: number;
  /** False only if the result is never needed. */
  mayBeNeeded(operation: Operation): boolean;
  /** Whether both are never needed in one iteration of the innermost loop that holds both, or else in one call. */
  areExclusive(a: Operation, b: Operation): boolean;
}
