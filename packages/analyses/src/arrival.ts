import type { Timing, UnitLibrary } from "@wavestep/ir";

/** A point in a run: a cycle, and nanoseconds into it. */
export interface Time {
  readonly cycle: number;
  readonly delay: number;
}

export const timeZero: Time = { cycle: 0, delay: 0 };

export function latestTime(times: readonly (Time | undefined)[]): Time {
  return times.reduce<Time>((a, b) => (b && (b.cycle - a.cycle || b.delay - a.delay) > 0 ? b : a), timeZero);
}

/** When an operation can start at the soonest, with a unit to itself, and when its result then arrives. */
export function soonest(
  ready: Time,
  { latency, delay, outputDelay }: Timing,
  library: UnitLibrary,
): { start: Time; end: Time } {
  const start = library.fits(ready.delay + delay) ? ready : { cycle: ready.cycle + 1, delay: 0 };
  const end =
    latency > 0 ? { cycle: start.cycle + latency, delay: outputDelay } : { ...start, delay: start.delay + delay };
  return { start, end };
}
