import { describe, expect, it } from "vitest";
import { asWritten, program, run } from "../../test/designs.js";

describe("a register with sixteen sources", () => {
  const arms = Array.from({ length: 16 }, (_, it) => `case ${it}: return a + ${it + 1} + b;`);
  const text = `int f(unsigned char k, int a, int b) { switch (k) { ${arms.join(" ")} } return 0; }`;
  // Two additions take 8 ns of the 9, and the multiplexer of two inputs that is allowed for takes none.
  const targetWith = (delay) => ({
    extends: "xc7",
    clock: 9,
    overhead: 0,
    loadDelay: 0,
    glueDelay: 0,
    kinds: { add: { delay: 4 } },
    multiplexers: { 2: { delay: 0, area: 1 }, 16: { delay, area: 5 }, 32: { delay, area: 10 } },
  });

  it.each([
    [0.5, 1],
    [3, 2],
  ])("behind a multiplexer of %d ns takes %d cycles, and meets the clock", async (delay, expected) => {
    const passes = [
      "inline",
      "promote",
      "simplify-cfg",
      "dead-code",
      { pass: "segment-based", paths: 32 },
      "first-fit-binder",
      "verilog",
    ];
    const design = await program(text, { k: 3n, a: 5n, b: 7n });
    const { cycles, report } = await run(design, { target: targetWith(delay), pipeline: { version: 1, passes } });
    expect([cycles, report.warnings]).toEqual([[expected], []]);
  });
});

describe("a stated distance", () => {
  const text = `module f(a: u8) -> u8 top @f
    process @f -> i8
    ^entry(%a: i8):
      %x: i8 = add %a, %a {label: "x"}
      %y: i8 = add %x, %a {after: "x", min: 2}
      return %y
    end`;

  it("is kept by the fallback, and the report says so", async () => {
    const { cycles, notes } = await run(await program(text, { a: 5n }), {});
    expect(cycles).toEqual([3]);
    expect(notes).toContainEqual(expect.stringMatching(/cannot keep the distance at .*f.ir:6:7, so list scheduled/));
  });

  it("is refused by a state marker that is asked for by name", async () => {
    await expect(run(await program(text), { scheduler: "segment-based" })).rejects.toThrow(
      "cannot keep a stated distance",
    );
  });

  it("is refused by a fallback that is no graph scheduler", async () => {
    const settings = asWritten("path-based", "xc7", { fallback: "wavesched" });
    await expect(run(await program(text), settings)).rejects.toThrow('the fallback "wavesched" is no graph scheduler');
  });
});

it("a register holds a value before it is widened", async () => {
  const text = `module f(x: u8[2]) -> u64 top @f
    memory @x: [2 x i8] argument x
    process @f -> i64
    ^entry:
      %a: i8 = load @x, 0:i1
      %wide: i64 = zext %a
      %index: i1 = trunc %a
      %b: i8 = load @x, %index
      %other: i64 = sext %b
      %sum: i64 = add %wide, %other
      return %sum
    end`;
  const { binding } = await run(await program(text, { x: [201n, 250n] }), asWritten("segment-based", "xc7"));
  const stored = [...binding.registers.values()].flatMap((registers) => [...registers.keys()]);
  expect(stored.map(({ width }) => width)).toEqual([8]);
});

describe("an unlikely path", () => {
  const text = `module f(a: u64, b: u64, p: u1, q: u1, r: u1) -> u64 top @f
    process @f -> i64
    ^entry(%a: i64, %b: i64, %p: i1, %q: i1, %r: i1):
      branch ^half if %p, ^out(1:i64)
    ^half:
      branch ^quarter if %q, ^out(2:i64)
    ^quarter:
      branch ^eighth if %r, ^out(3:i64)
    ^eighth:
      %shifted: i64 = shl %a, %b
      return %shifted
    ^out(%result: i64):
      return %result
    end`;
  const calls = [0n, 1n].map((r) => ({ a: 5n, b: 3n, p: 1n, q: 1n, r }));
  const cyclesWith = async (options) =>
    (await run(await program(text, ...calls), asWritten("segment-based", "xc7", options))).cycles;

  it("stops before a branch, below leastChance", async () => {
    expect(await cyclesWith({ leastChance: 0.2 })).toEqual([1, 1]);
    expect(await cyclesWith({ leastChance: 0.3 })).toEqual([2, 2]);
  });

  it("stops before a shifter of 350 LUTs, which is more than 10 adders of 32", async () => {
    expect(await cyclesWith({ mostAdders: 11 })).toEqual([1, 1]);
    expect(await cyclesWith({ mostAdders: 10 })).toEqual([1, 2]);
  });
});
