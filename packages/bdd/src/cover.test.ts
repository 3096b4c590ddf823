import fc from "fast-check";
import { expect, it } from "vitest";
import { BddManager, consultations, cover, FALSE, not, someCube, waysToTrue } from "./index.js";

const variables = [0, 1, 2, 3];
const assignments = Array.from(
  { length: 16 },
  (_, bits) => new Map(variables.map((it) => [it, ((bits >> it) & 1) === 1])),
);
const tables = fc.array(fc.boolean(), { minLength: 16, maxLength: 16 });
const bdd = new BddManager();
const build = (table) =>
  assignments.reduce((f, cube, row) => (table[row] ? bdd.or(f, bdd.conjunction(cube)) : f), FALSE);
const holds = (cube, assignment) => [...cube].every(([variable, value]) => assignment.get(variable) === value);
const check = (property) => fc.assert(fc.property(tables, tables, property), { seed: 1 });

it("covers all of a lower bound and nothing outside an upper one, with no cube to spare", () => {
  check((lower, free) => {
    const upper = lower.map((value, row) => value || free[row]);
    const cubes = cover(bdd, build(lower), build(upper));
    const covering = assignments.map((assignment) => cubes.filter((cube) => holds(cube, assignment)));
    for (const [row, { length }] of covering.entries()) expect(length > 0 ? upper[row] : !lower[row]).toBe(true);
    for (const cube of cubes)
      expect(covering.some((all, row) => lower[row] && all.length === 1 && all[0] === cube)).toBe(true);
  });
});

it("gives a cube of a function, and its probability", () => {
  const chances = [0.1, 0.5, 0.75, 1];
  const weigh = (assignment) =>
    variables.reduce((product, it) => product * (assignment.get(it) ? chances[it] : 1 - chances[it]), 1);
  check((table) => {
    const cube = someCube(bdd, build(table));
    expect(cube !== undefined).toBe(table.includes(true));
    if (cube) expect(assignments.every((assignment, row) => table[row] || !holds(cube, assignment))).toBe(true);
    const expected = assignments.reduce((sum, assignment, row) => sum + (table[row] ? weigh(assignment) : 0), 0);
    expect(bdd.probability(build(table), (variable) => chances[variable])).toBeCloseTo(expected, 12);
  });
});

it("stops at its budget of steps, even if they make no node", () => {
  const limited = new BddManager({ stepBudget: 100 });
  const f = limited.all(variables.map((variable) => limited.variable(variable)));
  expect(limited.size(f)).toBe(4);
  expect(() => assignments.forEach(() => variables.forEach(() => limited.support(f)))).toThrow(
    "the budget of 100 steps",
  );
});

it("consults a variable only where the earlier ones leave it something to decide", () => {
  const [a, b, c] = variables.map((variable) => bdd.variable(variable));
  const f = bdd.or(a, bdd.and(b, c));
  expect([...consultations(bdd, f)].slice(1)).toEqual([
    [1, not(a)],
    [2, bdd.and(not(a), b)],
  ]);
  expect([f, not(f)].map((it) => waysToTrue(bdd, it))).toEqual([2, 2]);
});
