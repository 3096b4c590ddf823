import { Chance } from "@wavestep/ir";

/** The stalls repeat after this many cycles of a call. It is a prime, so that no loop keeps time with them. */
export const stallPeriod = 1021;

/**
 * For each of some streams, whether it stalls in each cycle. They stall about half the time, mostly briefly, and now
 * and then for long enough to fill a channel. None does in a period's first cycle, or without a seed.
 */
export function stallsOf(streams: number, seed: number | undefined): boolean[][] {
  const chance = new Chance(seed ?? 0);
  return Array.from({ length: streams }, () => {
    const stalls = [false];
    for (let isStalled = true; stalls.length < stallPeriod; isStalled = !isStalled) {
      const cycles = chance.integer(1, chance.fraction() < 0.05 ? 120 : 3);
      stalls.push(...Array.from({ length: cycles }, () => isStalled && seed !== undefined));
    }
    return stalls.slice(0, stallPeriod);
  });
}
