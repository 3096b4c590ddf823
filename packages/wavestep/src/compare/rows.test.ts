import { expect, test } from "vitest";
import { baselineOf } from "./baseline.js";
import { compare } from "./index.js";
import { reconciled } from "./rows.js";

test("rivals share their least bound, and one that is beaten is not optimal", () => {
  const row = (clock, cycles, lowerBound) => ({ design: "a", point: { clock }, cycles, lowerBound, optimal: true });
  const rows = reconciled([row(5, 3, 2), row(5, 5, 4), row(9, 7, 7)]);
  expect(rows.map(({ lowerBound, optimal }) => [lowerBound, optimal])).toEqual([
    [2, true],
    [2, false],
    [7, true],
  ]);
});

test("a baseline is a variant, a point or both", () => {
  const rivals = ["a", "b"].flatMap((variant) => [4, 5].map((clock) => ({ variant, point: { clock } })));
  expect([undefined, "b", "clock=5", "b clock=5"].map((name) => baselineOf(rivals, name))).toEqual([
    { variant: "a" },
    { variant: "b" },
    rivals[1],
    rivals[3],
  ]);
  expect(baselineOf(rivals.slice(0, 2), undefined)).toEqual(rivals[0]);
});

test.each([
  [{ schedulers: "list,ilp" }, {}, /"schedulers" in the request is wrong/],
  [{ sweep: { clock: "1..3" } }, {}, /"sweep.clock" in the request is wrong/],
  [{ units: { mul: 1 } }, {}, /the request has no option "units"/],
  [{}, { jobs: 0 }, /"jobs" in the options is wrong/],
])("the request %j with %j is refused", (request, options, reason) =>
  expect(compare({ paths: ["a.c"], ...request }, options)).rejects.toThrow(reason),
);
