import { loadTarget, parseIr } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import { expect, it } from "vitest";
import { dataflowBound } from "./dataflow-bound.js";

function boundOf(body, calls, target = {}) {
  const module = parseIr(
    `wavestep 1\nmodule f(n: u8) -> u8 top @f\nprocess @f -> i8\n^entry(%n: i8):\n${body}\nend`,
    "f.ir",
  );
  const workload = { calls: calls.map((n) => ({ n: BigInt(n) })) };
  return new AnalysisCache(loadTarget({ extends: "unit", ...target }), workload).analyse(dataflowBound, module);
}

const squares = `branch ^loop(0:i8, 0:i8)
  ^loop(%i: i8, %total: i8):
  %square: i8 = mul %i, %i
  %unused: i8 = mul %square, %square
  %new: i8 = add %total, %square
  %next: i8 = add %i, 1:i8
  %more: i1 = ult %next, %n
  branch ^loop(%next, %new) if %more, ^exit
  ^exit:
  return %new`;

it("is the longest chain through all the iterations of each call", () => {
  // The last of n iterations has its i after n - 1 additions, and then takes a product and a sum.
  expect(boundOf(squares, [10])).toBe(11);
  expect(boundOf(squares, [10, 3])).toBe(11 + 4);
  expect(boundOf(squares, [10], { kinds: { mul: { latency: 3, interval: 1 } } })).toBe(9 + 3 + 1);
});

it("is what the needed operations ask of a limited unit", () => {
  expect(boundOf(squares, [10], { units: { add: 1 } })).toBe(20);
  expect(boundOf(squares, [10], { units: { mul: 1 }, kinds: { mul: { latency: 3 } } })).toBe(30);
});

it("chains operations within the clock", () => {
  const sums = "%a: i8 = add %n, %n\n%b: i8 = add %a, %n\n%c: i8 = add %b, %n\nreturn %c";
  expect([1, 2, 3].map((clock) => boundOf(sums, [0], { chaining: true, clock }))).toEqual([3, 2, 1]);
});

it("follows values through a call, and only along the path that is taken", () => {
  const body = `%c: i1 = ult %n, 5:i8
    branch ^long if %c, ^short
    ^long:
    %a: i8 = add %n, 1:i8
    %b: i8 = call @cube, %a
    return %b
    ^short:
    return %n
    end
    process @cube -> i8
    ^entry(%x: i8):
    %y: i8 = mul %x, %x
    %z: i8 = mul %y, %x
    return %z`;
  expect([0, 9].map((n) => boundOf(body, [n]))).toEqual([3, 1]);
});
