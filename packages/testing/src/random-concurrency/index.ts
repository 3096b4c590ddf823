import { printIr } from "@wavestep/ir";
import type { Call } from "@wavestep/simulator";
import { randomStepped } from "./steps.js";
import { randomThreads } from "./threads.js";

/** As IR text. By turns, the seeds give threads, a stepped design with free timing, and one with fixed timing. */
export function randomConcurrent(seed: number): { text: string; calls: Call[]; isFixed: boolean } {
  const isFixed = seed % 3 === 2;
  const { module, calls } = seed % 3 === 0 ? randomThreads(seed) : randomStepped(seed, isFixed ? "fixed" : "free");
  return { text: printIr(module, { locations: false }), calls, isFixed };
}
