import {
  checkRandomProgram,
  everyNarrowCall,
  loopCalls,
  randomBranches,
  randomLoops,
  requireTool,
  stressTargets,
} from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, edgesOf, parseIr, synthesise } from "wavestep";
import { asWritten, program, run, testDesign } from "../../test/designs.js";

/** Each scheduler with options that between them reach all its parts. */
const variants = {
  "path-based": [{}, { paths: 2 }, { reasoning: "boolean" }],
  "loop-directed": [{}, { paths: 2 }],
  "segment-based": [
    {},
    { orientation: "state" },
    { paths: 1, loopsFirst: false },
    { placement: "registers", reorder: false },
  ],
  wavesched: [{}, { threshold: 1 }, { controlChaining: false, threshold: 0 }, { states: 4 }],
};
const targets = Object.values(stressTargets);

describe.each(Object.entries(variants))("%s", (scheduler, options) => {
  const settingsFor = (seed) =>
    configure(
      asWritten(scheduler, targets[seed % targets.length], options[Math.floor(seed / targets.length) % options.length]),
    );

  it("keeps the behaviour of random branches and random loops", async () => {
    const calls = everyNarrowCall.filter((_, index) => index % 7 === 0);
    for (let seed = 0; seed < targets.length * options.length; seed++) {
      await synthesise(randomBranches(seed, { loops: true, storage: true }), await settingsFor(seed), {
        checkEach: { calls },
      });
      await synthesise(randomLoops(seed), await settingsFor(seed), { checkEach: { calls: loopCalls } });
    }
  });

  it.for([0, 1, 4])("keeps the behaviour of a random C program on target %i, in Icarus", async (index, { skip }) => {
    requireTool("iverilog", skip);
    const configuration = await configure({ scheduler, target: targets[index] });
    await checkRandomProgram(18 + index, configuration, { statements: 15, simulator: "icarus" });
  });

  it.each(["gcd", "jian", "diffeq", "elliptic", "bubble-sort", "cordic", "crc32", "papers/test1", "papers/saxpy"])(
    "neither cuts nor narrows %s",
    async (name) => {
      const { notes } = await run(await testDesign(name), { scheduler });
      expect(notes.filter((note) => note.startsWith("to keep within"))).toEqual([]);
    },
  );

  it("takes a loop that never ends", async () => {
    const { source } = await program("void f(int a, int *out) { if (a) for (;;); for (;;) *out = a++; }");
    const { report } = await synthesise(source.design(), await configure({ scheduler }));
    expect(report.cycles).toEqual({ least: null, most: null });
  });

  it("takes a switch that is wider than one state can decode", async () => {
    const cases = Array.from({ length: 300 }, (_, index) => `case ${3 * index}: return b * ${index};`);
    const design = await program(
      `int f(int a, int b) { switch (a) { ${cases.join(" ")} } return -1; }`,
      { a: 897n, b: 2n },
      { a: 1n, b: 2n },
    );
    expect((await run(design, { scheduler, binder: "first-fit-binder" })).cycles).toHaveLength(2);
  });

  it("refuses a stated distance", async () => {
    const text = `wavestep 1
      module f(a: u8) -> u8 top @f
      process @f -> i8
      ^entry(%a: i8):
        %x: i8 = add %a, %a {label: "x"}
        %y: i8 = add %x, %a {after: "x", min: 2}
        return %y
      end`;
    await expect(synthesise(parseIr(text, "f.ir"), await configure(asWritten(scheduler)))).rejects.toThrow(
      `f.ir:6:9: ${scheduler} cannot keep a stated distance`,
    );
  });
});

it.each(["list", "segment-based", "guarded-list", "wavesched"])("%s keeps waits on random edges", async (scheduler) => {
  for (const seed of [3, 14, 27, 51]) {
    const [design, calls] = [randomBranches(seed, { loops: true, storage: true }), everyNarrowCall.slice(100, 110)];
    let draw = seed;
    for (const edge of design.top.blocks.flatMap(edgesOf))
      if ((draw = (7 * draw + 3) % 11) < 3) edge.attributes = { wait: true };
    await synthesise(design, await configure({ scheduler, target: targets[seed % targets.length] }), {
      checkEach: { calls },
    });
  }
});

// In the first, paths share a guarded operation before their cues. In the second, a loop recomputes an invariant.
it.each([
  ["path-based", 26, 2, {}],
  ["wavesched", 103, 1, { loops: true, storage: true }],
])("%s passes the checker on the random branches of seed %i", async (scheduler, seed, target, options) => {
  const configuration = await configure(asWritten(scheduler, targets[target]));
  await synthesise(randomBranches(seed, options), configuration, { checkEach: { calls: everyNarrowCall } });
});
