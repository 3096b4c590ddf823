import { entryOf, instancesOf, sum, zip, type Machine, type Operand, type Process, type Schedule } from "@wavestep/ir";
import type { AnalysisContext } from "@wavestep/pass-manager";
import { probabilities, type ProbabilitySource } from "../probabilities.js";
import { profile } from "../profile.js";
import { expectedCost } from "./markov.js";
import { unfoldPlainly, type Visit, type Way } from "./unfold.js";

/** A Markov chain on visits. */
export interface Chain {
  readonly entry: Visit;
  readonly chanceOf: (way: Way, from: Visit) => number;
}

export function expectedCycles({ entry, chanceOf }: Chain, expectedOf: (callee: Process) => number): number {
  return expectedCost(entry, (visit) =>
    visit.ways.map((way) => ({
      chance: chanceOf(way, visit),
      cost: 1 + (way.callee ? expectedOf(way.callee) : 0),
      to: way.to,
    })),
  );
}

/** Each transition is as likely as the typical calls make it. */
export function profiledChain(machine: Machine, schedule: Schedule, { analyse }: AnalysisContext): Chain {
  const counts = analyse(profile, schedule);
  const chanceOf = ({ transition }: Way, { state, ways }: Visit): number => {
    const [taken, total] = [counts.get(transition) ?? 0, sum(state.transitions, (it) => counts.get(it) ?? 0)];
    return total === 0 ? 1 / ways.length : taken / total / ways.filter((it) => it.transition === transition).length;
  };
  return { entry: unfoldPlainly(machine), chanceOf };
}

/** Each open condition is as likely as in the behaviour, whatever the others are. */
export function guessedChain(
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
