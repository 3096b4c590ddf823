import { checkAgainstSource, loopCalls, randomLoops, requireTool, stressTargets } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import {
  configure,
  defineLoopScheduler,
  listSchedule,
  latencyOf,
  loadSource,
  parseIr,
  printDesign,
  runPipeline,
  simulate,
} from "wavestep";
import { designFile, program, run } from "../../test/designs.js";

const counts = [0, 1, 2, 3, 4, 5, 6, 7, 50, 128];
const words = (length, period) =>
  Array.from({ length }, (_, index) => BigInt((index * index + 3 * index + 1) % period));
const loopsOf = ({ report }) => report.figures.loops;

async function kernel(file, top, given) {
  const source = await loadSource([designFile(`papers/${file}.c`)], { top });
  return { source, calls: counts.map((count) => ({ count: BigInt(count), ...given })) };
}

describe("the fast pipeline, in Icarus", () => {
  it.for([
    ["kernels", "dot", { a: words(128, 91), b: words(128, 17) }],
    ["saxpy", "saxpy", { a: -7n, x: words(128, 91), y: words(128, 17) }],
    ["kernels", "fir_taps", { sample: 12n, taps: words(128, 91) }],
    ["kernels", "fir_samples", { x: words(128, 91) }],
  ])("runs %s: %s at one iteration a cycle, for any count", async ([file, top, given], { skip }) => {
    requireTool("iverilog", skip);
    const { cycles } = await run(await kernel(file, top, given), { pipeline: "fast", simulator: "icarus" });
    const [overhead, another] = new Set(cycles.slice(1).map((it, index) => it - counts[index + 1]));
    expect(another).toBeUndefined();
    expect(Math.max(overhead, cycles[0])).toBeLessThanOrEqual(8);
  });

  it("keeps a histogram right when its iterations collide", async ({ skip }) => {
    requireTool("iverilog", skip);
    const x = words(128, 7).map((it, index) => (index < 9 ? 5n : it));
    const result = await run(await kernel("kernels", "histogram", { x }), { pipeline: "fast", simulator: "icarus" });
    expect(loopsOf(result)).toMatchObject([{ interval: 2, optimal: true, boundBy: "memory" }]);
    expect(result.notes[0]).toMatch(
      /a recurrence of 2 cycles in 1 iteration, through load bins at line \d+, store bins/,
    );
  });
});

describe("the interval, and what bounds it", () => {
  const calls = counts.slice(0, -1).map((n) => ({ n: BigInt(n), a: words(64, 61), b: words(64, 13) }));
  const wind = async (body, settings) => {
    const text = `int f(int n, int a[64], int b[64]) { int s = 1, t = 2, u = 3, i; for (i = 0; i < n; i++) { ${body} } return s + t + u + i; }`;
    return run(await program(text, ...calls), {
      pipeline: "fast",
      passOptions: { "loop-winding": { loops: "all" } },
      ...settings,
    });
  };

  it.each([
    [
      "early exits and conditional stores",
      "if (a[i] == 49) break; if (a[i] & 1) b[i] = s; else s += i; if (s > 90) return -s;",
      {},
      1,
      "none",
    ],
    ["a chain from one iteration into the next", "s = a[(s + 1) & 63];", {}, 1, "none"],
    ["a delay line, and values that swap", "int x = u; u = t; t = s; s = a[i] * x;", {}, 1, "none"],
    ["a word written two iterations before", "a[i + 2] = a[i] + 1;", {}, 1, "none"],
    ["the same with a product on the way", "a[i + 2] = a[i] * b[i];", {}, 2, "memory"],
    ["three reads on two ports", "s += a[i] ^ a[i ^ 1] ^ a[i ^ 2];", {}, 2, "ports"],
    ["three products on one unit", "s += a[i] * b[i] * i * n;", { units: { mul: 1 } }, 3, "units"],
    [
      "a product of three cycles in a recurrence",
      "s *= a[i] | 1;",
      { latency: { mul: 3 }, pipelined: ["mul"] },
      3,
      "recurrence",
    ],
    ["a divider that is not pipelined", "b[i] = n / (a[i] | 1);", { pipeline: "textbook" }, 33, "busy unit"],
  ])("%s", async (_, body, settings, interval, boundBy) => {
    expect(loopsOf(await wind(body, settings))).toMatchObject([{ interval, boundBy, optimal: true }]);
  });

  it("copies of an operation in the prologue and the epilogue add no multiplier and no adder", async () => {
    const { hdl } = await wind("b[i] = a[i] * n * s + t;", { latency: { mul: 4 }, pipelined: ["mul"] });
    // One multiplier has a product for each of the two slices of 32 bits.
    expect(hdl.netlist.cells.filter(({ opcode }) => opcode === "mul")).toHaveLength(2);
  });

  it("an interval that a limit on stages raised is not called least", async () => {
    // Eleven reads on two ports, in two chains that compete for them. The path alone allows less than the search finds.
    const body = `unsigned p = a[a[i & 63] & 63], q = (a[i & 63] ^ 2) * p, v = a[(a[(p + 2) & 63] + 3) & 63];
      unsigned w = a[(q + 4) & 63], x = a[(a[(w + 5) & 63] + 6) & 63], y = a[(a[(i + 8) & 63] + 9) & 63];
      s ^= v ^ (x ^ 8) * w ^ (y ^ 11) * q ^ a[(y + 11) & 63];`;
    const result = await wind(body, {
      units: { mul: 1 },
      passOptions: { "loop-winding": { loops: "all", stages: 2 } },
    });
    const [loop] = loopsOf(result);
    expect(loop).toMatchObject({ stages: 2, optimal: false, boundBy: "stages" });
    expect(loop.lowerBound).toBeLessThan(loop.interval);
  });

  it("a loop that would be slower is left as it is", async () => {
    const design = await program(
      "int f(int n) { int s = 99; for (int i = 1; i < n; i++) s += __builtin_expect(i == 7, 0) ? s / n : 1; return s; }",
      { n: 20n },
    );
    expect(loopsOf(await run(design, { pipeline: "fast", units: { div: 1 } }))).toMatchObject([
      { wound: false, text: expect.stringContaining("would gain nothing") },
    ]);
  });
});

it("three operations a step on six units give the book's nine states", async () => {
  // Gajski et al. 1992, Fig. 7.12(b): an interval of 3 for a path of 6, so three states each of head, body and tail.
  const chain = ["%i", "%p", "%q", "%r", "%s"].map((operand, index) => `%${"pqrst"[index]}: i8 = add ${operand}, %n`);
  const design = await program(
    `module f(n: u8) -> u8 top @f\nprocess @f -> i8\n^entry(%n: i8):\nbranch ^loop(0:i8)\n^loop(%i: i8):\n${chain.join("\n")}
    %u: i8 = add %t, %n\n%more: i1 = ult %q, 35:i8\nbranch ^loop(%r) if %more, ^end\n^end:\nreturn %u\nend`,
    { n: 1n },
  );
  const { report, cycles } = await run(design, {
    target: "unit",
    pipeline: { version: 1, passes: ["modulo", "list", "first-fit-binder", "verilog"] },
  });
  // Twelve iterations take m + 11p steps, and the caller has a state before them and one after.
  expect([report.machines[1].states, cycles[0]]).toEqual([9, 6 + 11 * 3 + 2]);
});

describe("a loop scheduler of one's own", () => {
  const inTurn = (name, intervalOf) =>
    defineLoopScheduler({
      name,
      summary: "",
      schedule: (problem) => ({ ...listSchedule(problem), interval: intervalOf(latencyOf(listSchedule(problem))) }),
    });
  const histogram = () => kernel("kernels", "histogram", { x: words(128, 7) });

  it("is swapped in by name", async () => {
    const settings = { plugins: [inTurn("in-turn", (latency) => latency)], scheduler: "in-turn" };
    expect(loopsOf(await run(await histogram(), settings))).toMatchObject([
      { wound: true, optimal: false, lowerBound: 2 },
    ]);
  });

  it("is caught if it breaks a dependence between iterations", async () => {
    const settings = { plugins: [inTurn("hasty", () => 1)], scheduler: "hasty" };
    await expect(run(await histogram(), settings)).rejects.toThrow(
      /hasty made an illegal schedule.*1 iteration before/,
    );
  });

  it("must be one", async () => {
    await expect(configure({ passOptions: { "loop-winding": { scheduler: "list" } } })).rejects.toThrow(
      /needs a loop scheduler; choose from modulo/,
    );
  });
});

it("steps that no longer fit their loop are not believed", async () => {
  const { source, calls } = await kernel("kernels", "histogram", { x: words(128, 7) });
  const { pipeline, registry } = await configure({ pipeline: "fast" });
  const steps = pipeline.steps.filter((step) => !step.pass || step.pass.leaves === "behaviour");
  const text = printDesign((await runPipeline(source.design(), { ...pipeline, steps }, registry)).design).replace(
    "interval: 2",
    "interval: 1",
  );
  const edited = { source: { ...source, design: () => parseIr(text, "edited.ir") }, calls };
  const { report } = await run(edited, { pipeline: { version: 1, passes: ["list", "first-fit-binder", "verilog"] } });
  expect(report.warnings).toMatchObject([{ text: expect.stringContaining("no longer fit") }]);
});

it.each(Object.keys(stressTargets))(
  "random loops keep their behaviour with %s, whatever schedules the rest",
  async (name) => {
    const first = Object.keys(stressTargets).indexOf(name) * 8;
    for (let seed = first; seed < first + 8; seed++) {
      const rest = ["list", "segment-based", "guarded-list", "wavesched"][seed % 4];
      const passes = [
        ...(seed % 8 < 4 ? ["loop-rotation"] : []),
        { pass: "loop-winding", loops: "all" },
        rest,
        "first-fit-binder",
        "verilog",
      ];
      const source = { design: () => randomLoops(seed), reference: (calls) => simulate(randomLoops(seed), calls) };
      const outcomes = await checkAgainstSource(
        source,
        loopCalls,
        await configure({ pipeline: { version: 1, passes }, target: stressTargets[name] }),
      );
      expect(outcomes).toHaveLength(loopCalls.length);
    }
  },
);
