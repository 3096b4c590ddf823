import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BddManager, FALSE, mostVariables, NodeBudgetExceeded, not, TRUE } from "./index.js";

const range = (count) => Array.from({ length: count }, (_, index) => index);
const variables = range(5);
const assignments = range(32);
const bit = (assignment, variable) => ((assignment >> variable) & 1) === 1;

/** A function is its truth table, which is the oracle. Sparse and dense ones reach the special cases. */
const tables = fc.oneof(
  fc.array(fc.boolean(), { minLength: 32, maxLength: 32 }),
  fc
    .tuple(fc.nat(31), fc.nat(31), fc.boolean())
    .map(([mask, value, flip]) => assignments.map((it) => ((it & mask) === (value & mask)) !== flip)),
);

function build(manager, table) {
  const minterm = (assignment) =>
    variables.reduce(
      (f, it) => manager.and(f, bit(assignment, it) ? manager.variable(it) : not(manager.variable(it))),
      TRUE,
    );
  return assignments.reduce((f, assignment) => (table[assignment] ? manager.or(f, minterm(assignment)) : f), FALSE);
}

/** Checks on random functions that `operate` gives the one whose table `expected` gives, as the very same number. */
function agrees(extra, operate, expected) {
  const manager = new BddManager();
  const property = fc.property(tables, tables, tables, extra, fc.boolean(), (a, b, c, given, collects) => {
    const functions = [a, b, c].map((table) => build(manager, table));
    if (collects) manager.collect(functions);
    const table = assignments.map((assignment) => expected([a, b, c], assignment, given));
    const result = operate(manager, functions, given);
    expect(assignments.map((assignment) => manager.evaluate(result, (it) => bit(assignment, it)))).toEqual(table);
    expect(result).toBe(build(manager, table));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
}

describe("truth tables agree with", () => {
  const subsets = fc.shuffledSubarray(variables);
  const alike = (assignment, free) =>
    assignments.filter((other) => variables.every((it) => free.includes(it) || bit(other, it) === bit(assignment, it)));

  it("if-then-else, on any operands and their complements", () => {
    const choices = fc.array(fc.nat(5), { minLength: 3, maxLength: 3 });
    agrees(
      choices,
      (manager, functions, picks) => manager.ite(...picks.map((pick) => functions[pick >> 1] ^ (pick & 1))),
      (all, at, picks) => {
        const [f, g, h] = picks.map((pick) => all[pick >> 1][at] !== (pick % 2 === 1));
        return f ? g : h;
      },
    );
  });

  it("exclusive or", () => {
    agrees(
      fc.nat(),
      (manager, [f, g]) => manager.xor(f, g),
      ([f, g], at) => f[at] !== g[at],
    );
  });

  it("quantification", () => {
    agrees(
      subsets,
      (manager, [f], free) => manager.exists(f, free),
      ([f], at, free) => alike(at, free).some((it) => f[it]),
    );
    agrees(
      subsets,
      (manager, [f], free) => manager.forAll(f, free),
      ([f], at, free) => alike(at, free).every((it) => f[it]),
    );
  });

  it("the relational product", () => {
    agrees(
      subsets,
      (manager, [f, g], free) => manager.andExists(f, g, free),
      ([f, g], at, free) => alike(at, free).some((it) => f[it] && g[it]),
    );
  });

  it("renaming, which may swap and merge variables", () => {
    agrees(
      fc.array(fc.nat(4), { minLength: 5, maxLength: 5 }),
      (manager, [f], names) => manager.rename(f, new Map(names.entries())),
      ([f], at, names) => f[names.reduce((sum, name, variable) => sum + (Number(bit(at, name)) << variable), 0)],
    );
  });

  it("at most k", () => {
    agrees(
      fc.integer({ min: -1, max: 4 }),
      (manager, all, k) => manager.atMost(k, all),
      (all, at, k) => all.filter((f) => f[at]).length <= k,
    );
  });

  it("counts and supports", () => {
    const manager = new BddManager();
    const property = fc.property(tables, (table) => {
      const f = build(manager, table);
      expect(manager.count(f, [...variables, 9])).toBe(2n * BigInt(table.filter(Boolean).length));
      expect(manager.support(f)).toEqual(
        variables.filter((it) => assignments.some((at) => table[at] !== table[at ^ (1 << it)])),
      );
    });
    fc.assert(property, { seed: 1 });
  });
});

it("counts exactly past 2^53", () => {
  const manager = new BddManager();
  const all = range(100).map((index) => manager.variable(index));
  const half = manager.and(manager.atMost(50, all), not(manager.atMost(49, all)));
  // The binomial coefficient of 100 over 50.
  expect(manager.count(half, range(100))).toBe(100891344545564193334812497256n);
  expect(() => manager.count(half, range(99))).toThrow("depends on variable 99");
});

it("needs one node for each variable of a parity, up to the most variables", () => {
  const manager = new BddManager();
  const all = range(mostVariables);
  const parity = all.reduceRight((f, index) => manager.xor(manager.variable(index), f), FALSE);
  expect(manager.size(parity)).toBe(mostVariables);
  expect(manager.count(manager.and(parity, manager.variable(mostVariables - 1)), all)).toBe(
    1n << BigInt(mostVariables - 2),
  );
  expect(manager.exists(parity, [mostVariables - 1])).toBe(TRUE);
  expect(
    manager.rename(
      parity,
      new Map([
        [0, 1],
        [1, 0],
      ]),
    ),
  ).toBe(parity);
  expect(() => manager.variable(mostVariables)).toThrow(RangeError);
});

it("stops at its budget, and goes on once garbage is collected", () => {
  const manager = new BddManager({ nodeBudget: 3000 });
  // With all of one word's bits before the other's, equality needs a node for each value of the first.
  const equal = (bits) =>
    range(bits).reduce(
      (f, it) => manager.and(f, not(manager.xor(manager.variable(it), manager.variable(20 + it)))),
      TRUE,
    );
  const small = equal(3);
  expect(() => equal(12)).toThrow(NodeBudgetExceeded);
  manager.collect([small]);
  expect(manager.nodeCount).toBe(manager.size(small));
  expect(equal(3)).toBe(small);
  expect(manager.count(equal(8), [...range(8), ...range(8).map((it) => 20 + it)])).toBe(256n);
});
