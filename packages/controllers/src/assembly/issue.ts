import { groupBy, type Operand, type Operation, type Timing, type Value } from "@wavestep/ir";
import type { Wiring } from "../wiring.js";

/** An instance, as the unit or the storage that serves it sees it. */
export interface Issue {
  readonly operation: Operation;
  readonly timing: Timing;
  /** 1 in the cycle in which it is issued. */
  readonly select: Operand;
  readonly operands: readonly Operand[];
  /** For the server to drive, in the cycle in which the result arrives. Issues on one output share it. */
  readonly result: Value | undefined;
  /** For each age from 0, the signals of the states in which it may be that old. */
  readonly activity: readonly (readonly Operand[])[];
}

/** 1 while one of the issues may be from `youngest` to `oldest` cycles old. */
export function whileAged(
  wiring: Wiring,
  issues: readonly Issue[],
  youngest: number,
  oldest: number,
  name: string,
): Operand {
  return wiring.oneOf(
    issues.flatMap(({ activity }) => activity.slice(youngest, oldest + 1).flat()),
    name,
  );
}

/** Passes what the issues have at one age through a register for each cycle up to their latency. */
export function delayed(wiring: Wiring, issues: readonly Issue[], data: Operand, age: number, name: string): Operand {
  for (; age < (issues[0]?.timing.latency ?? 0); age++) {
    data = wiring.sample(whileAged(wiring, issues, age, age, `${name}.advance`), data, `${name}.stage${age + 1}`);
  }
  return data;
}

export function anyIssued(wiring: Wiring, issues: readonly Issue[], name: string): Operand {
  return wiring.oneOf(
    issues.map(({ select }) => select),
    name,
  );
}

/** Drives each issue's result with the low bits of `data`. */
export function deliver(wiring: Wiring, issues: readonly Issue[], data: Operand): void {
  for (const [result, [first]] of groupBy(issues, (issue) => issue.result))
    wiring.connect(result, wiring.resize(data, result.width), first?.operation.location);
}
