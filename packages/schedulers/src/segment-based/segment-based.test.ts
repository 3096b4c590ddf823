import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, parseIr, printDesign, runPipeline, synthesise } from "wavestep";
import { asWritten, designFile, program, run, testDesign } from "../../test/designs.js";

const scheduler = "segment-based";
const reasonsOf = ({ report }) => report.figures.marks.flatMap(({ reasons }) => reasons);
const linesOf = ({ report }) => report.figures.marks.map(({ location }) => Number(location.split(":").at(-2)));

describe("bubble sort (Ellervee 2000, Table 5.1)", () => {
  const target = designFile("papers/sort.target.json");
  const mean = ([sorted, reversed]) => (sorted + reversed) / 2;

  /** Ten elements take 45 comparisons, and a swap for each inversion. */
  async function sort(macros, settings) {
    const design = await testDesign("papers/sort", macros);
    const oneSwap = { mem: [0n, 1n, 2n, 3n, 4n, 5n, 6n, 7n, 9n, 8n] };
    return (
      await run(
        { ...design, calls: [...design.calls, oneSwap] },
        { scheduler, target, simulator: "icarus", ...settings },
      )
    ).cycles;
  }

  it.for([[[]], [["TEST_FIRST"]]])(
    "takes 4 cycles for a swap, 2 otherwise, and at most 145, with %j",
    async ([macros], { skip }) => {
      requireTool("iverilog", skip);
      const [sorted, reversed, oneSwap] = await sort(macros);
      expect([sorted, reversed].map((cycles) => Math.floor(cycles / 45))).toEqual([2, 4]);
      expect(oneSwap - sorted).toBe(2);
      expect(mean([sorted, reversed])).toBeLessThanOrEqual(145);
    },
  );

  it("takes 4 and 3, and at most 168.5, with one adder and one comparator", async ({ skip }) => {
    requireTool("iverilog", skip);
    const [sorted, reversed, oneSwap] = await sort([], { units: { alu: 1, cmp: 1 } });
    expect([sorted, reversed].map((cycles) => Math.floor(cycles / 45))).toEqual([3, 4]);
    expect(oneSwap - sorted).toBe(1);
    expect(mean([sorted, reversed])).toBeLessThanOrEqual(168.5);
  });

  // Between two passes come four comparisons in a row: of the words, of i, of j and of i again. Without a swap, no
  // store hides one of them, so the table's outer loop of 1 holds only after a swap.
  it("takes the table's 4, 3 and 1 with tests before the bodies, but 2 after a pass that ends without a swap", async ({
    skip,
  }) => {
    requireTool("iverilog", skip);
    const [sorted, reversed] = await sort(["TEST_FIRST"], { units: { alu: 1, cmp: 1 } });
    expect([sorted, reversed]).toEqual([45 * 3 + 9 * 2 + 1, 45 * 4 + 9 * 1 + 1]);
  });

  it("explains its marks by rules 4 and 5", async () => {
    const result = await run(await testDesign("papers/sort"), {
      scheduler,
      target,
      schedulerOptions: { explain: true },
    });
    expect(
      reasonsOf(result)
        .map((reason) => reason.slice(0, 6))
        .sort(),
    ).toEqual(["rule 4", "rule 5", "rule 5", "rule 5"]);
    expect(result.notes).toContainEqual(
      expect.stringMatching(/begins at .*sort\.c:9:\d+: rule 4: a memory is read a cycle after/),
    );
  });
});

/** A behaviour whose first line is line 5 of its file. */
const behaviour = (body) => `module f(n: u8, p: u1, out: u8*) -> u8 top @f
  output @out: i8 argument out
  process @f -> i8\n${body}\nend`;
const both = [1n, 0n].map((p) => ({ n: 3n, p }));
const oneOfEach = { extends: "unit", units: { add: 1, sub: 1, logic: 1 } };

it("applies rules 1, 2, 3 and 6", async () => {
  const text = behaviour(`^entry(%n: i8, %p: i1):
      write @out, %n
      branch ^next with {wait: true}
    ^next:
      write @out, 1:i8
      write @out, 2:i8
      branch ^loop(%n)
    ^loop(%i: i8):
      %j: i8 = lshr %i, 1:i8
      %more: i1 = ne %j, 0:i8
      branch ^loop(%j) if %more, ^exit
    ^exit:
      return %i`);
  const design = await program(text, ...both);
  const result = await run(design, asWritten(scheduler));
  expect(reasonsOf(result).map((reason) => reason.split(":")[0])).toEqual(["rules 1 and 2", "rule 3", "rule 6"]);
  expect(result.cycles).toEqual([4, 4]);
  expect((await run(design, { scheduler })).cycles).toEqual([4, 4]);
  expect((await run(design, { scheduler: "list" })).cycles).toEqual([6, 6]);
  // Each of the three writes needs a cycle of its own.
  expect(Math.min(...(await run(design, { scheduler: "wavesched" })).cycles)).toBeGreaterThanOrEqual(3);
});

describe("overlapping paths (Fig. 5.8)", () => {
  // The path through ^adds needs a mark by line 15, and the other one by line 17.
  const text = (chance) =>
    behaviour(`^entry(%n: i8, %p: i1):
      branch ^adds if %p with {probability: ${chance}}, ^subtracts
    ^adds:
      %a: i8 = add %n, 1:i8
      branch ^join
    ^subtracts:
      %b: i8 = sub %n, 1:i8
      branch ^join
    ^join:
      %c: i8 = xor %n, 2:i8
      %d: i8 = add %n, 3:i8
      %e: i8 = mul %n, 4:i8
      %f: i8 = sub %n, 5:i8
      return %n`);
  const mark = async (chance, orientation) =>
    run(await program(text(chance), ...both), asWritten(scheduler, oneOfEach, { orientation, reorder: false }));

  it("are marked apart if it is transition-oriented", async () => {
    const result = await mark(0.9, "transition");
    expect([linesOf(result), result.cycles]).toEqual([
      [15, 17],
      [2, 2],
    ]);
  });

  it("share the likelier one's mark if that comes first", async () => {
    const result = await mark(0.9, "state");
    expect([linesOf(result), result.cycles]).toEqual([[15], [2, 2]]);
  });

  it("slow only the less likely one otherwise", async () => {
    expect((await mark(0.1, "state")).cycles).toEqual([3, 2]);
  });
});

it("marks a loop before the code that leads to it (Fig. 5.11)", async () => {
  // The addition before the loop leaves one adder for a body that needs two.
  const text = "int f(int x[32], int a) { int i = a + 1; do i = i + a + 2; while (x[i]); return i; }";
  const design = await program(text, { x: Array.from({ length: 32 }, (_, index) => BigInt(index < 21)), a: 0n });
  const cyclesWith = async (loopsFirst) =>
    (
      await run(design, {
        scheduler,
        units: { add: 2 },
        clock: 20,
        schedulerOptions: { orientation: "state", loopsFirst },
      })
    ).cycles;
  expect([await cyclesWith(true), await cyclesWith(false)]).toEqual([[2 + 10], [1 + 2 * 10]]);
});

it("puts a mark where the fewest bits are live, if asked", async () => {
  const text = behaviour(`^entry(%n: i8, %p: i1):
      %a: i8 = add %n, 1:i8
      %extended: i32 = zext %a
      %wide: i32 = select %p, %extended, 1000:i32
      %b: i32 = add %wide, 1:i32
      %r: i8 = trunc %b
      return %r`);
  const design = await program(text, ...both);
  const bitsWith = async (placement) =>
    (await run(design, asWritten(scheduler, oneOfEach, { placement }))).report.registers.bits;
  // The result has a register of 8 bits.
  expect([await bitsWith("speed"), await bitsWith("registers")]).toEqual([32 + 8, 8 + 8]);
});

it("reorders the operations of a block", async () => {
  const design = await program("int f(int x[4], int y[4]) { int a = x[0] + 1; return a ^ y[0]; }", {
    x: [1n],
    y: [2n],
  });
  const cyclesWith = async (reorder) => (await run(design, { scheduler, schedulerOptions: { reorder } })).cycles;
  expect([await cyclesWith(true), await cyclesWith(false)]).toEqual([[2], [3]]);
});

it("collapses a run of 200 small conditionals into one state", async () => {
  const tests = Array.from({ length: 200 }, (_, index) => `if (a > ${index}) printf("%d ", ${index});`);
  const design = await program(`#include <stdio.h>\nvoid f(int a) { ${tests.join(" ")} }`, { a: 70n });
  expect((await run(design, { scheduler })).report.states).toBe(1);
});

describe.each(["transition", "state"])("stored marks, %s-oriented", (orientation) => {
  const loose = designFile("papers/sort.target.json");
  const tight = { extends: loose, units: { alu: 1, cmp: 1 } };
  const marksIn = (text) =>
    [...text.matchAll(/mark: "(\w+)"[^\n]* at (\S+)/g)].map((match) => match.slice(1).join(" "));

  async function marked(design, target, passes = []) {
    const pipeline = { version: 1, passes: [...passes, { pass: "segment-marks", orientation }] };
    const { pipeline: steps, registry } = await configure({ pipeline, target });
    return printDesign((await runPipeline(design, steps, registry)).design);
  }

  it("give the same machine again, and stay under tighter limits", async () => {
    const { source, calls } = await testDesign("papers/sort", ["TEST_FIRST"]);
    const first = await marked(source.design(), loose, [
      "inline",
      { repeat: ["promote", "simplify-cfg", "dead-code"] },
    ]);
    expect(await marked(parseIr(first, "f.ir"), loose)).toBe(first);

    const second = await marked(parseIr(first, "f.ir"), tight);
    expect(marksIn(second)).toEqual(expect.arrayContaining(marksIn(first)));
    expect(marksIn(second).length).toBeGreaterThan(marksIn(first).length);
    const { report } = await synthesise(
      parseIr(first, "f.ir"),
      await configure(asWritten(scheduler, tight, { orientation })),
      { checkEach: { calls } },
    );
    expect(reasonsOf({ report })).toContain("an earlier mark");
  });
});
