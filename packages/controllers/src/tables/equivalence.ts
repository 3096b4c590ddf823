import { groupBy, present, type Location } from "@wavestep/ir";
import { cubesMeet, type Row, type StateTable } from "./table.js";

/**
 * Proves that from each of its `standIns` a table does all that the original specifies, for every sequence of inputs.
 * It follows pairs of states, and shares no logic with the minimiser. Gives the first thing that fails.
 */
export function firstDeparture(
  original: StateTable,
  table: StateTable,
  standIns: ReadonlyMap<string, string>,
): { text: string; location?: Location } | undefined {
  const [wanted, given] = [original, table].map(({ rows }) => groupBy(rows, ({ state }) => state));
  const pairs = new Map<string, readonly [string, string]>();
  const follow = (pair: readonly [string, string]): unknown => pairs.set(pair.join(" "), pair);
  follow([present(original.states[0]), present(table.states[0])]);
  [...standIns].forEach(follow);
  for (const [state, standIn] of pairs.values()) {
    for (const { input, next, output, location } of wanted?.get(state) ?? []) {
      const rows = given?.get(standIn)?.filter((row) => cubesMeet(row.input, input)) ?? [];
      const isSettled = (gives: (row: Row) => boolean): boolean =>
        covers(
          rows.filter(gives).map((row) => row.input),
          input,
        );
      const column = [...output].findIndex(
        (digit, at) =>
          digit !== "-" &&
          (!isSettled((row) => row.output[at] === digit) || rows.some((row) => !cubesMeet(digit, `${row.output[at]}`))),
      );
      const fault =
        column >= 0
          ? `gives another output ${column + 1}`
          : next !== undefined && !isSettled((row) => row.next !== undefined) && "has no next state";
      if (fault) return { text: `in place of ${state}, ${standIn} ${fault} for some of the inputs ${input}`, location };
      for (const row of rows) if (next !== undefined && row.next !== undefined) follow([next, row.next]);
    }
  }
  return undefined;
}

/** Whether some cubes together include all of another. */
function covers(cubes: readonly string[], cube: string): boolean {
  const [first, ...others] = cubes.filter((other) => cubesMeet(other, cube));
  if (first === undefined) return false;
  const at = [...cube].findIndex((digit, column) => digit === "-" && first[column] !== "-");
  return (
    at < 0 || ["0", "1"].every((digit) => covers([first, ...others], cube.slice(0, at) + digit + cube.slice(at + 1)))
  );
}
