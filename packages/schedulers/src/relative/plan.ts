import { maximum, present, sum, type UnitLibrary } from "@wavestep/ir";
import type { Statement } from "./statements.js";

/** When a statement may start, relative to its siblings of unbounded delay (§3.3). */
export interface RelativeTime {
  /** Those that it must wait for, less any that another of them waits for. With none, it counts from its block's start. */
  readonly references: readonly Statement[];
  /** The fewest cycles after those have ended. */
  readonly offset: number;
  /** The fewest cycles until its result is there. Undefined if it is unbounded. */
  readonly delay: number | undefined;
}

export function relativeTimesOf(statements: readonly Statement[], library: UnitLibrary): Map<Statement, RelativeTime> {
  const times = new Map<Statement, RelativeTime>();
  const awaited = new Map<Statement, Set<Statement>>();
  const awaitedBy = (statement: Statement): Set<Statement> => present(awaited.get(statement));
  for (const statement of statements) {
    const { predecessors, isUnbounded, body } = statement;
    const all = new Set(predecessors.flatMap((it) => [...awaitedBy(it), ...(it.isUnbounded ? [it] : [])]));
    const implied = new Set([...all].flatMap((it) => [...awaitedBy(it)]));
    const references = [...all].filter((it) => !implied.has(it));
    const offset = maximum(predecessors, (earlier) => {
      const { offset, delay } = present(times.get(earlier));
      return delay !== undefined && awaitedBy(earlier).size === all.size ? offset + delay : 0;
    });
    awaited.set(statement, all);
    const delay = isUnbounded
      ? undefined
      : "operations" in body
        ? sum(body.operations, (it) => library.timing(it).latency)
        : 0;
    times.set(statement, { references, offset, delay });
  }
  return times;
}

export interface Action {
  readonly kind: "run" | "split" | "join";
  readonly statement: Statement;
}

/**
 * Orders a block's statements for the thread that runs it. Of the unbounded ones that are ready together, it runs the
 * one with the longest chain of others behind it, and splits the rest off, as it does all that have a clock of their own. It joins a thread only when nothing is ready.
 */
export function planOf(statements: readonly Statement[]): Action[] {
  const tails = new Map<Statement, number>();
  const tailOf = (statement: Statement): number => tails.get(statement) ?? 0;
  for (const statement of statements.toReversed()) {
    const length = tailOf(statement) + Number(statement.isUnbounded);
    for (const earlier of statement.predecessors) tails.set(earlier, Math.max(tailOf(earlier), length));
  }

  const [waiting, ended] = [new Set(statements), new Set<Statement>()];
  const actions: Action[] = [];
  const act = (kind: Action["kind"], statement: Statement): void => {
    actions.push({ kind, statement });
    waiting.delete(statement);
    if (kind !== "split") ended.add(statement);
  };
  const isReady = ({ predecessors }: Statement): boolean => predecessors.every((it) => ended.has(it));
  while (ended.size < statements.length) {
    for (const statement of waiting) if (!statement.isUnbounded && isReady(statement)) act("run", statement);
    const ready = [...waiting].filter(isReady);
    const own =
      ready.find(mustStay) ??
      ready
        .filter(({ timing }) => !timing)
        .toSorted((a, b) => tailOf(a) - tailOf(b))
        .at(-1);
    for (const statement of ready) if (statement !== own && !mustStay(statement)) act("split", statement);
    if (own) {
      act("run", own);
      continue;
    }
    const [first] = waiting;
    const running = (first?.predecessors ?? statements).find((it) => !ended.has(it));
    if (running) act("join", running);
  }
  return actions;
}

export function mustStay({ effects }: Statement): boolean {
  return effects.isBarrier || effects.drivesPins;
}
