import { expect, it } from "vitest";
import { addition, difference } from "./difference.js";

const numbered = (count, word) => Array.from({ length: count }, (_, index) => `${word} ${index}`);

it("shows each change with two lines about it", () => {
  expect(difference([..."abcdefghij"], [..."abcXefghij"])).toEqual([" b", " c", "-d", "+X", " e", " f", "@⋯"]);
});

it("passes over renumbered names, unless they are the only change", () => {
  expect(difference(["%t = add", "%t.1 = mul"], ["%t = mul"])).toEqual(["-%t = add", " %t = mul"]);
  expect(difference(["return %t.1"], ["return %t"])).toEqual(["-return %t.1", "+return %t"]);
});

it("shows the beginning of a change that is too large, and says that there is more", () => {
  const before = numbered(50_000, "line");
  const lines = difference(
    before,
    before.filter((_, index) => index < 1000 || index % 2 === 1),
  );
  expect(lines.slice(0, 5)).toEqual([" line 998", " line 999", "-line 1000", " line 1001", "-line 1002"]);
  expect(lines.filter((line) => line.startsWith("+"))).toEqual([]);
  expect(lines.slice(300)).toEqual(["@and more changes; --print-after shows the whole design"]);
});

it("shows what a new form adds", () => {
  expect(addition(["a"], ["a", "b"])).toEqual(["+b"]);
  expect(addition([], numbered(310, "cell")).at(-1)).toMatch("10 more lines");
});
