import { operationsOf, parseIr } from "@wavestep/ir";
import { runPipeline } from "@wavestep/pass-manager";
import { describe, expect, it } from "vitest";
import { configure } from "wavestep";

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
const range = (count) => Array.from({ length: count }, (_, index) => index);
const calls = range(16).flatMap((a) => range(4).map((b) => ({ a: BigInt(a), b: BigInt(b) })));

/** Prints each `[width, operation]` for every input, before the pass and after it. Gives the opcodes that are left. */
async function simplify(operations, setup = "") {
  const lines = operations.map(([width, text], index) => `%r${index}: i${width} = ${text}\nprint "%u\\n", %r${index}`);
  const module = parseIr(
    `wavestep 1\nmodule f(a: u4, b: u2) top @f\nprocess @f\n^e(%a: i4, %b: i2):\n${setup}\n${lines.join("\n")}\nreturn\nend`,
    "f.ir",
  );
  const { pipeline, registry } = await configure({
    pipeline: { version: 1, passes: ["algebraic-identities", "dead-code"] },
  });
  await runPipeline(module, pipeline, registry, { checkEach: { calls } });
  return operationsOf(module)
    .map(({ opcode }) => opcode)
    .filter((opcode) => opcode !== "print");
}

const withEveryOperand = (operand) =>
  [...binary, ...comparisons].flatMap((opcode) =>
    [operand, ...range(16).map((bits) => `${bits}:i4`)]
      .flatMap((other) => [`${opcode} ${operand}, ${other}`, `${opcode} ${other}, ${operand}`])
      .map((text) => [comparisons.includes(opcode) ? 1 : 4, text]),
  );

describe("every rule holds for all 4-bit inputs", () => {
  it.each([
    "add %a, 9:i4",
    "offset %a, 7:i4",
    "xor %a, 5:i4",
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
    const setup = `%bit: i1 = trunc %b\n%low: i2 = trunc %a\n%three: i3 = trunc %a\n%x: i4 = ${inner}`;
    expect((await simplify(operations, setup)).length).toBeLessThan(operations.length);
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
