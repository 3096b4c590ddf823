import { expect, it } from "vitest";
import { everyCall, printing, range, transform } from "../test/modules.js";

function heightOf(operations) {
  const heights = new Map();
  for (const { operands, result } of operations)
    heights.set(result, 1 + Math.max(...operands.map((it) => heights.get(it) ?? 0)));
  return Math.max(...heights.values());
}

it("the book's sum of six goes from a height of 4 to 3", async () => {
  const setup = "%p: i8 = add %a, %b\n%q: i8 = add %p, %c\n%s: i8 = add %q, %d\n%t: i8 = add %e, %f";
  const text = printing({ a: 8, b: 8, c: 8, d: 8, e: 8, f: 8 }, [[8, "add %s, %t"]], setup);
  const left = await transform(
    text,
    ["tree-height-reduction"],
    [{ a: 1n, b: 2n, c: 4n, d: 8n, e: 16n, f: 250n }],
    "unit",
  );
  expect([left.length, heightOf(left)]).toEqual([5, 3]);
});

it("every chain of sums and differences, or of one other operation, keeps its value on all inputs", async () => {
  const widths = { a: 2, b: 2, c: 2, d: 2 };
  const signed = range(64).map((bits) =>
    range(3).map((at) => [(bits >> at) & 1 ? "sub" : "add", (bits >> (at + 3)) & 1]),
  );
  const others = ["mul", "and", "or", "xor"].map((opcode) => range(3).map((at) => [opcode, at % 2]));
  for (const leaves of [
    ["%b", "%c", "%d"],
    ["3:i2", "%c", "2:i2"],
  ]) {
    const chains = [...signed, ...others].map((steps, chain) =>
      steps.map(([opcode, swaps], at) => {
        const operands = [at === 0 ? "%a" : `%x${chain}.${at - 1}`, leaves[at]];
        return `${opcode} ${(swaps ? operands.reverse() : operands).join(", ")}`;
      }),
    );
    const setup = chains.flatMap((steps, chain) =>
      steps.slice(0, 2).map((text, at) => `%x${chain}.${at}: i2 = ${text}`),
    );
    const text = printing(
      widths,
      chains.map((steps) => [2, steps[2]]),
      setup.join("\n"),
    );
    expect(heightOf(await transform(text, ["tree-height-reduction"], everyCall(widths), "unit"))).toBe(2);
  }
});

it("a result with another use stays", async () => {
  const setup = "%p: i2 = add %a, %b\n%q: i2 = add %p, %c";
  const text = printing(
    { a: 2, b: 2, c: 2, d: 2 },
    [
      [2, "add %q, %d"],
      [2, "xor %q, %a"],
    ],
    setup,
  );
  expect(heightOf(await transform(text, ["tree-height-reduction"], [{ a: 1n, b: 2n, c: 3n, d: 1n }]))).toBe(3);
});
