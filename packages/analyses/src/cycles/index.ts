import { findCycle, present, type Machine, type Process, type Schedule, type State } from "@wavestep/ir";
import { defineAnalysis, type AnalysisContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { callGraph } from "../call-graph.js";
import { probabilitySource, resolveSource, type ProbabilitySource } from "../probabilities.js";
import { reasoningOptions, type ReasoningOptions } from "../reasoning/reasoner.js";
import { expectedCycles, guessedChain, profiledChain } from "./chains.js";
import { extremes, successorsOf, type BoundsOf, type CycleBounds } from "./extremes.js";
import { feasibleExtremes } from "./feasible.js";
import { unfoldWithin } from "./tracking.js";
import { unfoldPlainly, type Visit } from "./unfold.js";

export const cycleOptions = reasoningOptions.extend({
  probabilities: probabilitySource.default("auto"),
  visits: z
    .int()
    .positive()
    .default(50_000)
    .describe("The budget of states, with counted loops unrolled, for each machine."),
});

/** The cycles of one call of a machine, with its callees'. Each may be `Infinity`. */
export interface MachineCycles extends CycleBounds {
  readonly expected: number;
  /** Whether no budget ran out. Otherwise the bounds are safe, but may be loose. */
  readonly exact: boolean;
  /** A state in one of its loops for which no bound is known. */
  readonly unbounded?: State;
}

export interface Cycles {
  readonly probabilities: ProbabilitySource;
  readonly machines: ReadonlyMap<Process, MachineCycles>;
}

export const cycles = defineAnalysis({
  name: "cycles",
  summary: "The best, the worst and the expected length of a schedule, without its false paths.",
  options: cycleOptions,
  async run(schedule: Schedule, options, context): Promise<Cycles> {
    const source = resolveSource(options.probabilities, context);
    const machines = new Map<Process, MachineCycles>();
    const cyclesOf = (callee: Process): MachineCycles => present(machines.get(callee));
    for (const machine of bottomUp(schedule, context)) {
      const { visits, exact } = unfoldWithin(machine, options.visits);
      const bounds = await boundsOf(machine, visits, cyclesOf, options);
      const areCalleesExact = visits.every(({ ways }) => ways.every(({ callee }) => !callee || cyclesOf(callee).exact));
      const chain =
        source === "profile"
          ? profiledChain(machine, schedule, context)
          : guessedChain(machine, present(visits[0]), schedule, source, context);
      const expected = expectedCycles(chain, (callee) => cyclesOf(callee).expected);
      machines.set(machine.process, { ...bounds, expected, exact: exact && bounds.exact && areCalleesExact });
    }
    return { probabilities: source, machines };
  },
});

export const cycleBounds = defineAnalysis({
  name: "cycle-bounds",
  summary: "The shortest and the longest path through a schedule, whether or not an input takes them.",
  run(schedule: Schedule, _, context): CycleBounds {
    const known = new Map<Process, CycleBounds>();
    for (const machine of bottomUp(schedule, context)) {
      known.set(
        machine.process,
        extremes(unfoldPlainly(machine), (callee) => present(known.get(callee))),
      );
    }
    return present(known.get(schedule.module.top));
  },
});

function bottomUp({ module, machines }: Schedule, { analyse }: AnalysisContext): Machine[] {
  return analyse(callGraph, module).bottomUp.map((process) => present(machines.find((it) => it.process === process)));
}

/** `exact` covers neither the unfolding nor the callees. */
async function boundsOf(
  machine: Machine,
  visits: readonly Visit[],
  ofCallee: BoundsOf,
  options: ReasoningOptions,
): Promise<Omit<MachineCycles, "expected">> {
  const start = present(visits[0]);
  const [bounds, unbounded] = [extremes(start, ofCallee), findCycle([start], successorsOf)?.[0]?.state];
  if (unbounded || bounds.least === bounds.most) return { ...bounds, unbounded, exact: true };
  return (await feasibleExtremes(machine, visits, ofCallee, options)) ?? { ...bounds, exact: false };
}
