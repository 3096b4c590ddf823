import { requireTool } from "@wavestep/testing";
import { expect, it } from "vitest";
import { program, run } from "../../../schedulers/test/designs.js";

const numbers = [0n, 1n, -1n, 2n ** 63n, 2n ** 17n - 1n, 0x123456789abcdef1n, 0xfedcba9876543211n];
const calls = numbers.flatMap((a) => numbers.map((b) => ({ a: BigInt.asUintN(64, a), b: BigInt.asUintN(64, b) })));

it.for([
  [2, [64, 17]],
  [3, [24, 17]],
  [6, [32, 32]],
])("a multiplier of %i stages and the slices %j takes a product in each cycle", async ([latency, slices], { skip }) => {
  requireTool("iverilog", skip);
  const design = await program(
    "typedef unsigned long long word; word f(word a, word b) { return a * b ^ (a + 1) * (b >> 1) ^ a * a; }",
    ...calls,
  );
  const target = { units: { mul: 1 }, kinds: { mul: { latency, slices } } };
  const { hdl } = await run(design, { target, simulator: "icarus" });
  const products = hdl.netlist.cells.filter(({ opcode }) => opcode === "mul");
  // Of the pairs of slices, those count whose product starts below bit 64.
  expect(products).toHaveLength({ 2: 4, 3: 8, 6: 3 }[latency]);
});
