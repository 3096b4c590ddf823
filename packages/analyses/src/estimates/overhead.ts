import type { Target } from "@wavestep/ir";

/** The target's overhead, split into the terms of Gajski et al. 1992, Eq. 3.16. */
export interface Overhead {
  readonly clockToOutput: number;
  readonly setup: number;
  /** For the control logic at a path's start, and again for the multiplexer or the next-state logic at its end. */
  readonly logic: number;
}

export function overheadOf({ overhead, estimates }: Target): Overhead {
  const clockToOutput = Math.min(estimates.clockToOutput, overhead);
  const setup = Math.min(estimates.setup, overhead - clockToOutput);
  return { clockToOutput, setup, logic: (overhead - clockToOutput - setup) / 2 };
}
