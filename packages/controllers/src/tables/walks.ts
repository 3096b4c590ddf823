import { Chance, groupBy, present } from "@wavestep/ir";
import { commonCube, cubesMeet, type Row, type StateTable } from "./table.js";

/** One cycle: the inputs in binary digits, and the cube that the outputs must be in. */
export interface Step {
  readonly input: string;
  readonly output: string;
}

/**
 * Runs from the first state that take every row which can be reached. After that row a run goes on at random, so that a
 * wrong next state has a chance to show in the outputs.
 */
export function walksThrough({ states, rows }: StateTable, onwards = 6): Step[][] {
  const [chance, rowsOf] = [new Chance(1), groupBy(rows, ({ state }) => state)];
  const stepBy = ({ input: cube, state }: Row): Step => {
    const input = cube.replace(/-/g, () => chance.pick(["0", "1"]));
    const matching = present(rowsOf.get(state)).filter((row) => cubesMeet(row.input, input));
    return { input, output: matching.map(({ output }) => output).reduce(commonCube) };
  };
  const routes = new Map<string | undefined, Row[]>([[states[0], []]]);
  const walks: Row[][] = [];
  for (const [state, route] of routes) {
    for (const row of rowsOf.get(`${state}`) ?? []) {
      if (row.next !== undefined && !routes.has(row.next)) routes.set(row.next, [...route, row]);
      const walk = [...route, row];
      for (let extra = 0; extra < onwards; extra++) {
        const { next } = present(walk.at(-1));
        const choices = next === undefined ? undefined : rowsOf.get(next);
        if (choices) walk.push(chance.pick(choices));
      }
      walks.push(walk);
    }
  }
  return walks.map((walk) => walk.map(stepBy));
}
