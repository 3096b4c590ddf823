import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { program, run } from "../../../schedulers/test/designs.js";
import { everyCall, opcodesOf, printing, transform } from "../../test/modules.js";

const divisions = ["udiv", "urem", "sdiv", "srem"];
const isDivision = (opcode) => divisions.includes(opcode);
const widths = { a: 4, b: 4 };

/** Operands of 32 bits: small, signed, never 0, always negative, and reaching the least number. */
const formsOf = (name) => [
  `zext %${name}`,
  `sext %${name}`,
  `add %${name}0, 3:i32`,
  `sub -1:i32, %${name}0`,
  `shl %${name}1, 28:i32`,
];
const setup = ["a", "b"].flatMap((name) => formsOf(name).map((form, at) => `%${name}${at}: i32 = ${form}`)).join("\n");
const pairs = [0, 1, 2, 3, 4].flatMap((x) => [0, 1, 2, 3, 4].map((y) => `%a${x}, %b${y}`));

/** Each operation has a block of its own, since many in one block are left to the target's units. */
function apart(operations) {
  const blocks = operations.map(
    (text, at) => `branch ^b${at}\n^b${at}:\n%r${at}: i32 = ${text}\nprint "%u\\n", %r${at}`,
  );
  return printing(widths, [], [setup, ...blocks].join("\n"));
}

describe("division-expansion", () => {
  it.each([2, 3, 8])("keeps every quotient and remainder at %i bits a cycle, also of a division by 0", async (bits) => {
    const text = apart(divisions.flatMap((opcode) => pairs.map((pair) => `${opcode} ${pair}`)));
    const left = await transform(text, [{ pass: "division-expansion", bits }], everyCall(widths));
    expect(opcodesOf(left).filter(isDivision)).toEqual([]);
  });

  it("makes one call for a quotient and its remainder", async () => {
    const operations = ["sdiv", "srem"].map((opcode) => [32, `${opcode} %a4, %b1`]);
    const left = await transform(printing(widths, operations, setup), ["division-expansion"], everyCall(widths));
    expect(opcodesOf(left).filter((opcode) => opcode === "call" || isDivision(opcode))).toEqual(["call"]);
  });

  it("leaves divisions whose units are limited, and those that are faster side by side", async () => {
    const many = pairs.map((pair) => [32, `udiv ${pair}`]);
    const count = async (operations, target) =>
      opcodesOf(
        await transform(printing(widths, operations, setup), ["division-expansion"], [{ a: 9n, b: 2n }], target),
      ).filter(isDivision).length;
    expect([await count(many), await count(many.slice(0, 1), { units: { div: 1 } })]).toEqual([25, 1]);
  });

  it("takes all the divisions for the least area, even at one bit a cycle", async () => {
    const text = printing(
      widths,
      divisions.map((opcode) => [32, `${opcode} %a1, %b1`]),
      setup,
    );
    const left = await transform(text, [{ pass: "division-expansion", bits: 1, goal: "area" }], everyCall(widths));
    expect(opcodesOf(left).filter((opcode) => opcode === "call" || isDivision(opcode))).toEqual(["call", "call"]);
  });

  it.for(["builtin", "icarus"])("halves the cycles with twice the bits, in %s", async (simulator, { skip }) => {
    if (simulator === "icarus") requireTool("iverilog", skip);
    const design = await program(
      "unsigned long long f(unsigned long long a, unsigned b) { return a / (b | 1) + a % (b | 1); }",
      { a: 2n ** 64n - 5n, b: 1000n },
    );
    const cyclesAt = async (bits) =>
      (await run(design, { simulator, passOptions: { "division-expansion": { bits } } })).cycles[0];
    // 64 bits take 32 iterations, or 16.
    expect((await cyclesAt(2)) - (await cyclesAt(4))).toBe(16);
  });
});

describe("shift-expansion", () => {
  it("keeps every shift, also past the width", async () => {
    const text = apart(["shl", "lshr", "ashr"].flatMap((opcode) => pairs.map((pair) => `${opcode} ${pair}`)));
    const calls = everyCall(widths).filter((_, index) => index % 3 === 0);
    const left = await transform(text, ["shift-expansion"], calls);
    expect(opcodesOf(left).filter((opcode) => opcode === "call")).toHaveLength(75);
  });

  it("leaves a shifter that is smaller than a shift register", async () => {
    const left = await transform(printing(widths, [[4, "shl %a, %b"]]), ["shift-expansion"], everyCall(widths));
    expect(opcodesOf(left)).toEqual(["shl"]);
  });
});
