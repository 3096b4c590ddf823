import { requireTool } from "@wavestep/testing";
import { expect, it } from "vitest";
import { asWritten, designFile, program, run, testDesign } from "../test/designs.js";

const scheduler = "loop-directed";

it("runs the loops of TEST1 in turn, at two cycles an iteration", async ({ skip }) => {
  requireTool("iverilog", skip);
  const settings = { scheduler, target: designFile("papers/test1.target.json"), simulator: "icarus" };
  expect((await run(await testDesign("papers/test1"), settings)).cycles[0]).toBe(200);
});

it("shares a state between the end of one iteration and the start of the next", async () => {
  const text = "int f(int x[16], int n) { int s = 0; for (int i = 0; i < n; i++) s += x[i]; return s; }";
  const design = await program(text, { x: [1n, 2n], n: 10n });
  // A word arrives, is added, and the next address goes out. With the back edge removed, those are two states.
  expect((await run(design, { scheduler })).cycles).toEqual([1 + 10]);
  expect((await run(design, { scheduler: "path-based" })).cycles).toEqual([2 * 10 + 1]);
});

it.each([
  [0.9, [1, 2]],
  [0.1, [2, 1]],
])("gives a unit that cannot be shared to the likelier path, at a probability of %d", async (chance, cycles) => {
  // The adder cannot wait for the comparison, so only one arm can have it in the first state.
  const text = `module f(a: u8, b: u8) -> u8 top @f
    process @f -> i8
    ^entry(%a: i8, %b: i8):
      %less: i1 = ult %a, %b
      branch ^then if %less with {probability: ${chance}}, ^else
    ^then:
      %x: i8 = add %a, 1:i8
      return %x
    ^else:
      %y: i8 = add %b, 2:i8
      return %y
    end`;
  const design = await program(text, { a: 1n, b: 2n }, { a: 2n, b: 1n });
  expect((await run(design, asWritten(scheduler, { extends: "unit", units: { add: 1 } }))).cycles).toEqual(cycles);
});

it("cuts the least likely paths past its limit, and says so", async () => {
  const tests = [0, 1, 2].map((bit) => `if (__builtin_expect(a >> ${bit} & 1, 0)) s ^= b << ${bit};`);
  const design = await program(
    `int f(int a, int b) { int s = 0;\n${tests.join("\n")}\nreturn s; }`,
    { a: 0n, b: 5n },
    { a: 7n, b: 5n },
  );
  const { cycles, notes } = await run(design, { scheduler, schedulerOptions: { paths: 4 } });
  expect(cycles).toEqual([1, 2]);
  expect(notes).toEqual(["to keep within its limit on paths, f is cut at lines 3, 4"]);
});
