import { describe, expect, it } from "vitest";
import { everyCall, opcodesOf, printing, range, transform } from "../test/modules.js";

const binary = [
  "add",
  "sub",
  "mul",
  "udiv",
  "urem",
  "sdiv",
  "srem",
  "and",
  "or",
  "xor",
  "shl",
  "lshr",
  "ashr",
  "offset",
];
const comparisons = ["eq", "ne", "ult", "ule", "slt", "sle"];
const widths = { a: 4, b: 2 };

async function simplify(operations, setup) {
  return opcodesOf(
    await transform(printing(widths, operations, setup), ["algebraic-identities", "dead-code"], everyCall(widths)),
  );
}

const withEveryOperand = (operand) =>
  [...binary, ...comparisons].flatMap((opcode) =>
    [operand, "%a", "%wide", ...range(16).map((bits) => `${bits}:i4`)]
      .flatMap((other) => [`${opcode} ${operand}, ${other}`, `${opcode} ${other}, ${operand}`])
      .map((text) => [comparisons.includes(opcode) ? 1 : 4, text]),
  );

describe("every rule holds for all 4-bit inputs", () => {
  it.each([
    "add %a, 9:i4",
    "offset %a, 7:i4",
    "xor %a, 5:i4",
    ...["and", "or", "mul"].map((opcode) => `${opcode} %a, 6:i4`),
    ...["shl", "lshr", "ashr"].map((opcode) => `${opcode} %a, 1:i4`),
    ...["add", "sub", "xor"].map((opcode) => `${opcode} %a, %wide`),
    "zext %b",
    "sext %b",
    "zext %bit",
    "concat %b, %low",
    "concat %three, %bit",
  ])("after %s", async (inner) => {
    const operations = [
      ...withEveryOperand("%x"),
      ...[1, 2, 3].map((width) => [width, "trunc %x"]),
      [6, "zext %x"],
      [6, "sext %x"],
    ];
    const setup = `%wide: i4 = sext %b\n%bit: i1 = trunc %b\n%low: i2 = trunc %a\n%three: i3 = trunc %a\n%x: i4 = ${inner}`;
    expect((await simplify(operations, setup)).length).toBeLessThan(operations.length);
  });

  it("for tests of one bit, and selections on a negated one or of 1 and 0", async () => {
    const tests = ["eq", "ne"].flatMap((opcode) => [0, 1].map((bit) => [1, `${opcode} %c, ${bit}:i1`]));
    const selections = [
      [4, "select %not, %a, 3:i4"],
      [4, "select %c, 1:i4, 0:i4"],
    ];
    const opcodes = await simplify([...tests, ...selections], "%c: i1 = trunc %b\n%not: i1 = xor %c, 1:i1");
    expect(opcodes).toEqual(["trunc", "xor", "xor", "select", "zext"]);
  });

  it("for selections", async () => {
    const choices = ["%c", "%d", "0:i1", "1:i1"];
    const operations = choices.flatMap((c) =>
      choices.flatMap((x) => choices.map((y) => [1, `select ${c}, ${x}, ${y}`])),
    );
    // Of 64 selections, 32 have a constant condition, 8 more have equal arms, and 2 more choose 1 or 0.
    expect(await simplify(operations, "%c: i1 = trunc %a\n%d: i1 = trunc %b")).toHaveLength(2 + 22);
  });
});

it("leaves no multiplier or divider for a power of two", async () => {
  const opcodes = await simplify(["mul", "udiv", "urem", "sdiv", "srem"].map((opcode) => [4, `${opcode} %a, 4:i4`]));
  expect(opcodes.filter((opcode) => /mul|div|rem/.test(opcode))).toEqual([]);
});
