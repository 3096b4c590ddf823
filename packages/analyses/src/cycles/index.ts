import {
  entryOf,
  findCycle,
  instancesOf,
  present,
  sum,
  zip,
  type Machine,
  type Operand,
  type Process,
  type Schedule,
  type State,
} from "@wavestep/ir";
import { defineAnalysis, type AnalysisContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { callGraph } from "../call-graph.js";
import { probabilities, probabilitySource, resolveSource, type ProbabilitySource } from "../probabilities.js";
import { profile } from "../profile.js";
import { reasoningOptions } from "../reasoning/reasoner.js";
import { extremes, successorsOf, type CycleBounds } from "./extremes.js";
import { feasibleExtremes } from "./feasible.js";
import { expectedCost } from "./markov.js";
import { unfoldWithin } from "./tracking.js";
import { unfold, type Visit, type Way } from "./unfold.js";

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
      const start = present(visits[0]);
      const [bounds, unbounded] = [extremes(start, cyclesOf), findCycle([start], successorsOf)?.[0]?.state];
      const isSettled = unbounded !== undefined || bounds.least === bounds.most;
      const feasible = isSettled ? { ...bounds, exact } : await feasibleExtremes(machine, visits, cyclesOf, options);
      const areCalleesExact = visits.every(({ ways }) => ways.every(({ callee }) => !callee || cyclesOf(callee).exact));

      const { entry, chanceOf } =
        source === "profile"
          ? profiled(machine, schedule, context)
          : guessed(machine, start, schedule, source, context);
      const expected = expectedCost(entry, (visit) =>
        visit.ways.map((way) => ({
          chance: chanceOf(way, visit),
          cost: 1 + (way.callee ? cyclesOf(way.callee).expected : 0),
          to: way.to,
        })),
      );
      const { least, most } = feasible ?? bounds;
      machines.set(machine.process, {
        least,
        most,
        expected,
        unbounded,
        exact: exact && areCalleesExact && feasible?.exact === true,
      });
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
        extremes(plain(machine), (callee) => present(known.get(callee))),
      );
    }
    return present(known.get(schedule.module.top));
  },
});

function bottomUp({ module, machines }: Schedule, { analyse }: AnalysisContext): Machine[] {
  return analyse(callGraph, module).bottomUp.map((process) => present(machines.find((it) => it.process === process)));
}

/** The start of an unfolding that has one visit for each state. */
function plain(machine: Machine): Visit {
  return present(unfold(machine, () => [])[0]);
}

/** A Markov chain on visits. */
interface Chain {
  readonly entry: Visit;
  readonly chanceOf: (way: Way, from: Visit) => number;
}

/** Each transition is as likely as the typical calls make it. */
function profiled(machine: Machine, schedule: Schedule, { analyse }: AnalysisContext): Chain {
  const counts = analyse(profile, schedule);
  const chanceOf = ({ transition }: Way, { state, ways }: Visit): number => {
    const [taken, total] = [counts.get(transition) ?? 0, sum(state.transitions, (it) => counts.get(it) ?? 0)];
    return total === 0 ? 1 / ways.length : taken / total / ways.filter((it) => it.transition === transition).length;
  };
  return { entry: plain(machine), chanceOf };
}

/** Each open condition is as likely as in the behaviour, whatever the others are. */
function guessed(
  machine: Machine,
  entry: Visit,
  { module }: Schedule,
  from: ProbabilitySource,
  { analyse }: AnalysisContext,
): Chain {
  const { ofCondition } = analyse(probabilities, module, { from });
  const sources = new Map<Operand | undefined, Operand | undefined>([
    ...zip(machine.parameters, entryOf(machine.process).parameters),
    ...instancesOf(machine).map(({ operation, source }) => [operation.result, source.result] as const),
  ]);
  return { entry, chanceOf: (way) => way.chanceGiven((condition) => ofCondition(sources.get(condition) ?? condition)) };
}
