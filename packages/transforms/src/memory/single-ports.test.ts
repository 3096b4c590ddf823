import { expect, it } from "vitest";
import { program, run } from "../../../schedulers/test/designs.js";

it("a memory of at most `words` words takes two cycles for two loads", async () => {
  const design = await program(
    "int m[64] = {3, 5, 9}; int f(unsigned i, unsigned j) { return m[i & 63] - m[j & 63]; }",
    { i: 2n, j: 1n },
  );
  const cyclesWith = async (words) =>
    (await run(design, { pipeline: "small", passOptions: { "single-ports": { words } } })).cycles[0];
  expect([await cyclesWith(63), await cyclesWith(64)]).toEqual([2, 3]);
});

it("a loop that a pragma pipelines keeps both ports", async () => {
  const design = await program(
    `int m[32] = {3, 5, 9};
     int f(int k) {
       int sum = 0;
       for (int i = 0; i < 31; i++) {
     #pragma HLS pipeline II=1
         sum += m[i] ^ m[(7 * i + k) & 31];
       }
       return sum;
     }`,
    { k: 2n },
  );
  const { cycles, report } = await run(design, { pipeline: "small" });
  expect(report.warnings).toEqual([]);
  expect(cycles[0]).toBeLessThan(2 * 31);
});
