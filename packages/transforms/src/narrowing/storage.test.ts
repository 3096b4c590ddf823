import { requireTool } from "@wavestep/testing";
import { expect, it } from "vitest";
import { program, run } from "../../../schedulers/test/designs.js";

const calls = [0n, 1n, 200n, 255n, 7n, 128n, 3n, 1n].map((x, i) => ({ i: BigInt(i), x }));

async function widthsOf(text, settings = {}) {
  const { report } = await run(await program(text, ...calls), { pipeline: "small", ...settings });
  return Object.fromEntries(report.memories.map(({ name, width }) => [name, width]));
}

const storing = (data, use = "old") => `int m[64];
  int f(unsigned char i, unsigned char x) { int old = m[x & 63]; m[i & 63] = ${data}; return ${use}; }`;

it.each([
  ["a byte", storing("x"), 8],
  ["a difference of two bytes", storing("x - i"), 9],
  ["a flag", storing("x > i"), 1],
  ["a sum that can grow without end", storing("old + x"), 32],
  ["a product whose readers use 5 bits", storing("x * 100003", "old & 31"), 5],
  ["a byte that it also starts wider than", storing("x").replace("[64]", "[64] = {1000}"), 10],
])("a memory that holds %s", async (_, text, width) => {
  expect(await widthsOf(text)).toEqual({ m: width });
});

it.for(["builtin", "icarus"])("widths pass through calls and other memories, in %s", async (simulator, { skip }) => {
  if (simulator === "icarus") requireTool("iverilog", skip);
  const text = `int first[64], second[64];
    __attribute__((noinline)) static int less(int a, int b) { return a - b; }
    int f(unsigned char i, unsigned char x) {
      first[i & 63] = x;
      second[x & 63] = less(first[(i + 63) & 63], i & 3);
      return second[i & 63] + less(x, 1);
    }`;
  expect(await widthsOf(text, { simulator })).toEqual({ first: 8, second: 9 });
});
