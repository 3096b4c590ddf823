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
