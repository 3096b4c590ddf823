import { getOrInsert, groupBy, present } from "@wavestep/ir";
import { commonCube, cubesMeet, type Row, type StateTable } from "./table.js";

/** Some states, as the bits of a number. */
export type StateSet = bigint;

/** What some states do, together, on some inputs. */
export interface Response {
  readonly input: string;
  readonly output: string;
  readonly next: StateSet;
}

export function membersOf(set: StateSet): number[] {
  return [...set.toString(2)].reverse().flatMap((digit, state) => (digit === "1" ? state : []));
}

/** Which states of a table one state could stand for (Paull and Unger 1959). */
export class Compatibles {
  /** For each state, those that some sequence of inputs tells from it. */
  readonly enemies: StateSet[];
  readonly #rows: (readonly Row[])[];
  readonly #numbers: ReadonlyMap<string | undefined, number>;
  readonly #implied = new Map<StateSet, StateSet[]>();
  readonly #enemies = new Map<StateSet, StateSet>();

  constructor(private readonly table: StateTable) {
    const byState = groupBy(table.rows, ({ state }) => state);
    this.#rows = table.states.map((state) => byState.get(state) ?? []);
    this.#numbers = new Map(table.states.map((state, number) => [state, number]));
    this.enemies = table.states.map(() => 0n);

    const { length } = table.states;
    const pairOf = (a: number, b: number): number => Math.min(a, b) * length + Math.max(a, b);
    const [distinct, impliers] = [new Set<number>(), new Map<number, Set<number>>()];
    for (const [a, ours] of this.#rows.entries()) {
      for (const [b, theirs] of this.#rows.slice(0, a).entries()) {
        const meetings = ours.flatMap((row) =>
          theirs.filter(({ input }) => cubesMeet(input, row.input)).map((other) => [row, other] as const),
        );
        if (meetings.some(([row, other]) => !cubesMeet(row.output, other.output))) distinct.add(pairOf(a, b));
        for (const rows of distinct.has(pairOf(a, b)) ? [] : meetings) {
          const [first, second] = rows.map(({ next }) => this.#numbers.get(next));
          if (first !== undefined && second !== undefined)
            getOrInsert(impliers, pairOf(first, second), () => new Set()).add(pairOf(a, b));
        }
      }
    }
    for (const pair of distinct) {
      for (const implier of impliers.get(pair) ?? []) distinct.add(implier);
      const [a, b] = [Math.floor(pair / length), pair % length];
      this.enemies[a] = present(this.enemies[a]) | (1n << BigInt(b));
      this.enemies[b] = present(this.enemies[b]) | (1n << BigInt(a));
    }
  }

  enemiesOf(set: StateSet): StateSet {
    return getOrInsert(this.#enemies, set, () =>
      membersOf(set).reduce((all, state) => all | present(this.enemies[state]), 0n),
    );
  }

  /** The sets of several states that one input takes a set's members to. Each must have a state that stands for it. */
  impliedBy(set: StateSet): StateSet[] {
    return getOrInsert(this.#implied, set, () =>
      [...new Set(this.responsesOf(set).map(({ next }) => next))].filter((it) => (it & (it - 1n)) !== 0n),
    );
  }

  /** A single state keeps its rows. Those of several are cut until they do not overlap. */
  responsesOf(set: StateSet): Response[] {
    const members = membersOf(set);
    const rows = members.flatMap((state) => present(this.#rows[state]));
    const together = (input: string, matching: readonly Row[]): Response => ({
      input,
      output: matching.map(({ output }) => output).reduce(commonCube),
      next: matching.reduce(
        (all, { next }) => (next === undefined ? all : all | (1n << BigInt(present(this.#numbers.get(next))))),
        0n,
      ),
    });
    const cut = (input: string, matching: readonly Row[]): Response[] => {
      if (matching.length === 0) return [];
      const at = [...input].findIndex(
        (digit, column) => digit === "-" && matching.some((row) => row.input[column] !== "-"),
      );
      if (at < 0) return [together(input, matching)];
      const [zeros = [], ones = []] = ["0", "1"].map((digit) =>
        cut(
          input.slice(0, at) + digit + input.slice(at + 1),
          matching.filter((row) => row.input[at] === digit || row.input[at] === "-"),
        ),
      );
      return rejoin([...zeros, ...ones], at);
    };
    return members.length === 1
      ? rows.map((row) => together(row.input, [row]))
      : cut("-".repeat(this.table.inputs), rows);
  }
}

/** Two responses that differ only in one input become one. */
function rejoin(responses: readonly Response[], at: number): Response[] {
  const freed = ({ input }: Response): string => `${input.slice(0, at)}-${input.slice(at + 1)}`;
  const alike = groupBy(responses, (it) => `${freed(it)} ${it.output} ${it.next}`);
  return [...alike.values()].flatMap(([first, second]) =>
    !first ? [] : second ? { ...first, input: freed(first) } : first,
  );
}
