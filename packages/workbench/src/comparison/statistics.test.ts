import { expect, test } from "vitest";
import { gapOf, meansOf, paretoFront, timeOf } from "./statistics.js";

const row = (design, variant, cycles, area, more = {}) => ({
  design,
  variant,
  point: {},
  status: "verified",
  cycles,
  area,
  clock: 10,
  ...more,
});

test("a mean is geometric, and over the designs that both sides verified", () => {
  const rows = [
    row("a", "old", 10, 5),
    row("a", "new", 20, 5),
    row("b", "old", 10, 5),
    row("b", "new", 80, 0),
    row("c", "old", 1, 1, { status: "wrong" }),
    row("c", "new", 1000, 1000),
  ];
  const [old, changed] = meansOf({ rows, baseline: { variant: "old" } });
  expect(old).toMatchObject({ rows: 3, verified: 2, compared: 2, ratios: { cycles: 1 } });
  expect(changed).toMatchObject({ rows: 3, verified: 3, compared: 2, ratios: { area: 1 } });
  expect(changed.ratios.cycles).toBeCloseTo(4);
  expect(changed.ratios.states).toBeUndefined();
});

test("a baseline without a point is met at each row's own point", () => {
  const at = (variant, clock, cycles) => row("a", variant, cycles, 1, { point: { clock }, clock });
  const rows = [at("old", 5, 8), at("old", 10, 4), at("new", 5, 4), at("new", 10, 1)];
  const cycles = (baseline) => meansOf({ rows, baseline }).map(({ ratios }) => Number(ratios.cycles.toFixed(9)));
  expect(cycles({ variant: "old" })).toEqual([1, 1, 0.5, 0.25]);
  expect(cycles({ variant: "old", point: { clock: 5 } })).toEqual([1, 0.5, 0.5, 0.125]);
});

test("the front of each design keeps ties, and drops what is beaten or unverified", () => {
  const rows = [
    row("a", "fast", 1, 9),
    row("a", "twin", 1, 9),
    row("a", "fat", 1, 10),
    row("a", "small", 5, 2),
    row("a", "slow", 6, 2),
    row("a", "cheat", 1, 1, { status: "wrong" }),
    row("b", "alone", 99, 99),
  ];
  expect([...paretoFront(rows)].map(({ variant }) => variant)).toEqual(["fast", "twin", "small", "alone"]);
});

test("time and gap", () => {
  expect(timeOf(row("a", "x", 3, 1, { clock: 1.1 }))).toBe(3.3);
  expect(gapOf(row("a", "x", 15, 1, { lowerBound: 10 }))).toBe(0.5);
  expect(gapOf(row("a", "x", 0, 1, { lowerBound: 0 }))).toBe(0);
  expect(gapOf(row("a", "x", 1, 1, { lowerBound: 0 }))).toBeUndefined();
});

test("areas of different technologies are not compared", () => {
  const rows = [row("a", "old", 2, 5, { technology: "xilinx" }), row("a", "new", 4, 900, { technology: "osu018" })];
  expect(meansOf({ rows, baseline: { variant: "old" } })[1].ratios).toEqual({ cycles: 2, time: 2 });
  expect(paretoFront(rows).size).toBe(2);
});
