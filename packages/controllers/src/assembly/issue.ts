import {
  groupBy,
  present,
  type Operand,
  type Operation,
  type Process,
  type State,
  type Timing,
  type Value,
} from "@wavestep/ir";
import type { Wiring } from "../wiring.js";

/** An instance, as the unit or the storage that serves it sees it. */
export interface Issue {
  readonly operation: Operation;
  readonly timing: Timing;
  readonly state: State;
  readonly thread: Process;
  /** 1 while it is due, even if its state stalls. It steers multiplexers, since whether that stalls may depend on them. */
  readonly select: Operand;
  /** 1 in the cycle in which it is issued. */
  readonly fires: Operand;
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
    issues.map(({ fires }) => fires),
    name,
  );
}

export function anySelected(wiring: Wiring, issues: readonly Issue[], name: string): Operand {
  return wiring.oneOf(
    issues.map(({ select }) => select),
    name,
  );
}

/**
 * The operand that the selected issue has at `position`, which counts from the end if it is negative. Issues of several
 * threads may be due at once, and are told apart by which fires.
 */
export function chosen(
  wiring: Wiring,
  issues: readonly Issue[],
  position: number,
  width: number,
  name: string,
): Operand {
  const isShared = issues.some(({ thread }) => thread !== issues[0]?.thread);
  return wiring.choose(
    issues.map(({ select, fires, operands }) => ({
      select: isShared ? fires : select,
      data: present(operands.at(position)),
    })),
    width,
    name,
  );
}

/** Drives each issue's result with the low bits of `data`. */
export function deliver(wiring: Wiring, issues: readonly Issue[], data: Operand): void {
  for (const [result, [first]] of groupBy(issues, (issue) => issue.result))
    wiring.connect(result, wiring.resize(data, result.width), first?.operation.location);
}
