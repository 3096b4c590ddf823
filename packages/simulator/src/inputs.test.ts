import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { firstDifference } from "./calls.js";
import { parseCall, readCalls } from "./inputs.js";

const signature = {
  arguments: [
    { name: "x", kind: "array", length: 4, width: 8, signed: true },
    { name: "n", kind: "value", length: 1, width: 64, signed: false },
  ],
};
const read = (calls) =>
  withFiles({ "i.json": `{ "version": 1,\n"calls": [${calls}] }` }, (pathOf) => readCalls(pathOf("i.json"), signature));

describe("calls", () => {
  it("come from a list of all the arguments, or of the scalars", () => {
    expect(parseCall("[[1, -2], [0xff, 0b11]], 18446744073709551615", signature)).toEqual({
      x: [1n, -2n, 255n, 3n],
      n: [2n ** 64n - 1n],
    });
    expect(parseCall("007", signature)).toEqual({ n: [7n] });
  });

  it("come from a file, with large numbers exact", async () => {
    expect(await read('{ "n": 9007199254740993 }, { "n": "0x10", "x": [1] }')).toEqual([
      { n: [9007199254740993n] },
      { n: [16n], x: [1n] },
    ]);
  });

  it.each([
    ["1,2,3", "the top takes 2 arguments (x, n), not 3"],
    ["[256],1", "256 does not fit in the 8 bits of x"],
    ["[1,2,3,4,5],1", "x has room for 4, but 5 numbers are given"],
    ["[[1],[2,3]],1", "the rows of x differ in length"],
    ["1.5", 'n needs an integer, not "1.5"'],
    ["[1,2", "is not a list of arguments"],
  ])("cannot be %s", (list, message) => {
    expect(() => parseCall(list, signature)).toThrow(message);
  });

  it("are located when a file has them wrong", async () => {
    await expect(read('{ "m": 1 }')).rejects.toThrow('i.json:2:18: the top has no argument "m"');
    await expect(read('{ "x": [] }')).rejects.toThrow("i.json:2:11: the argument n is missing");
  });
});

describe("outcomes", () => {
  const outcome = { result: 1n, outputs: { x: [1n, 2n] }, printed: "a\nb\n" };

  it.each([
    [{ cycles: 5 }, undefined],
    [{ result: 2n }, "the result is 2, not 1"],
    [{ outputs: { x: [1n, 3n] } }, "x[1] is 3, not 2"],
    [{ printed: "a\nc\n" }, 'printed line 2 is "c\\n", not "b\\n"'],
    [{ printed: "a\nb\nc" }, 'printed line 3 is "c", not ""'],
  ])("are compared: %$", (change, difference) => {
    expect(firstDifference([outcome], [{ ...outcome, ...change }])).toBe(difference);
  });
});
