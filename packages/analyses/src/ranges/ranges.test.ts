import { constant, evaluatorFor, impliedWidth, isComparison, opcodes } from "@wavestep/ir";
import { expect, it } from "vitest";
import { anything, exactly, restrict, union } from "./range.js";
import { assume, rangeOfResult } from "./transfer.js";

const numbers = (width) => Array.from({ length: 2 ** width }, (_, bits) => BigInt(bits));

function holds({ width, zeros, ones, min, max, signedMin, signedMax }, bits) {
  const signed = BigInt.asIntN(width, bits);
  return (
    !(bits & zeros) &&
    (bits & ones) === ones &&
    min <= bits &&
    bits <= max &&
    signedMin <= signed &&
    signed <= signedMax
  );
}

/** The ranges of every set of numbers, each with all the numbers that it allows. */
function everyRange(width) {
  const sets = numbers(2 ** width)
    .slice(1)
    .map((set) => numbers(width).filter((bits) => (set >> bits) & 1n));
  const ranges = sets.map((set) => set.map((bits) => exactly(constant(bits, width))).reduce(union));
  const distinct = new Map(ranges.map((range) => [Object.values(range).join(), range]));
  return [...distinct.values()].map((range) => ({
    range,
    members: numbers(width).filter((bits) => holds(range, bits)),
  }));
}

const ranges = everyRange(3);
const binary = Object.keys(opcodes).filter((opcode) => !["select", "trunc", "zext", "sext"].includes(opcode));

it.each(binary)("the range of %s holds its result, for all ranges of 3 bits", (opcode) => {
  const width = impliedWidth(opcode, [{ width: 3 }, { width: 3 }]);
  const evaluate = evaluatorFor(opcode, width, [{ width: 3 }]);
  const faults = ranges.flatMap((a) =>
    ranges.filter((b) => {
      const result = rangeOfResult(opcode, width, [a.range, b.range]);
      const given = isComparison(opcode) && [false, true].map((outcome) => assume(opcode, outcome, a.range, b.range));
      const covers = (x, y, bits) =>
        holds(result, bits) && (!given || (holds(given[bits][0], x) && holds(given[bits][1], y)));
      return !a.members.every((x) => b.members.every((y) => covers(x, y, evaluate(x, y))));
    }),
  );
  expect(faults).toEqual([]);
});

it.each([
  ["trunc", 2],
  ["trunc", 1],
  ["zext", 5],
  ["sext", 5],
])("so does that of %s to %i bits", (opcode, width) => {
  const evaluate = evaluatorFor(opcode, width, [{ width: 3 }]);
  const isSound = ({ range, members }) =>
    members.every((bits) => holds(rangeOfResult(opcode, width, [range]), evaluate(bits)));
  expect(ranges.filter((it) => !isSound(it))).toEqual([]);
});

it("bounds give bits, and each kind of bounds gives the other", () => {
  expect(restrict(anything(8), { signedMin: -16n, signedMax: -9n })).toMatchObject({
    min: 240n,
    max: 247n,
    ones: 0xf0n,
    zeros: 8n,
  });
  expect(restrict(anything(8), { min: 200n, signedMin: 0n })).toBeUndefined();
});
