import { expect, it } from "vitest";
import { program, run } from "../../schedulers/test/designs.js";

const a = Array.from({ length: 32 }, (_, index) => BigInt(index * 7 - 20));
const calls = [0n, 1n, 5n, 32n].map((n) => ({ n, a }));

async function build(text, settings = {}) {
  const design = await program(text, ...calls);
  const { report, cycles } = await run(design, settings);
  const warnings = [...design.source.warnings(), ...report.warnings].map(
    ({ location, text: reason }) => `${location.line}: ${reason}`,
  );
  return { ...report, warnings, cycles: cycles.at(-1) };
}

const summing = (inside, before = "", bound = "n") => `#define TWO 2
  int f(int n, int a[32]) { int s = 0;
    ${before}
    for (int i = 0; i < ${bound}; i++) {
      ${inside}
      s += a[i] * n;
    }
    return s; }`;

it.each([
  ["#pragma HLS PIPELINE", 1],
  ["#pragma hls pipeline II = 3", 3],
  ['_Pragma("HLS pipeline II=TWO")', 2],
])("%s winds a loop in the default pipeline", async (pragma, interval) => {
  const { figures, warnings, cycles } = await build(summing(pragma));
  expect([figures.loops[0].interval, warnings]).toEqual([interval, []]);
  expect(cycles).toBeLessThan(32 * interval + 10);
});

it("pipeline off holds even in the fast pipeline", async () => {
  expect((await build(summing("#pragma HLS pipeline off"), { pipeline: "fast" })).machines).toHaveLength(1);
});

it.each([
  ["#pragma HLS unroll", ""],
  ["", "#pragma unroll"],
  ["", "#pragma clang loop unroll(full)"],
])("%s%s leaves no loop", async (inside, before) => {
  // Eight reads on two ports, and then the last product and sum.
  expect((await build(summing(inside, before, "8"))).cycles).toBeLessThan(10);
});

it.each([
  ["#pragma HLS unroll factor=4", ""],
  ["", "#pragma GCC unroll 4"],
])("%s%s copies a body whose trip count is not known", async (inside, before) => {
  const [plain, unrolled] = [await build(summing("")), await build(summing(inside, before))];
  expect(unrolled.states).toBeGreaterThan(2 * plain.states);
  expect(unrolled.warnings).toEqual([]);
});

it("pipelining an outer loop unrolls those inside it", async () => {
  const { figures, warnings } = await build(summing("#pragma HLS pipeline\nfor (int k = 0; k < 3; k++) s ^= i << k;"));
  expect([figures.loops.map(({ wound }) => wound), warnings]).toEqual([[true], []]);
});

it("and a delay line that they shift then becomes registers", async () => {
  const { figures, warnings } = await build(
    summing(
      "#pragma HLS pipeline\nstatic int z[6]; for (int k = 5; k > 0; k--) z[k] = z[k - 1]; z[0] = a[i]; s ^= z[5];",
    ),
  );
  expect([figures.loops[0].interval, warnings]).toEqual([1, []]);
});

it("inline decides either way", async () => {
  const calling = (pragma) =>
    `static int g(int x) {\n${pragma}\nreturn x * x + 1; }\nint f(int n, int a[32]) { return g(n) + g(a[1]); }`;
  expect((await build(calling("#pragma HLS inline off"))).machines).toHaveLength(2);
  expect(
    (await build(calling("#pragma HLS INLINE"), { passOptions: { inline: { threshold: 0 } } })).machines,
  ).toHaveLength(1);
});

it.each([
  ["#pragma HLS pipline", "", /^5: the pragma "HLS pipline" is not supported, and is ignored; did you mean "pipeline"/],
  ["", "#pragma omp parallel for", /^3: the pragma "omp parallel for" is not supported/],
  ["#pragma HLS pipeline rewind", "", /^5: the option "rewind" of this pragma is ignored/],
  ["#pragma HLS unroll factor=0", "", /^5: the factor of this pragma must be a whole number above 0/],
  ["", "#pragma HLS pipeline", /^3: this pragma is ignored: to pipeline a loop, put it inside/],
  ["#pragma HLS unroll", "", /^4: this loop is not unrolled: its trip count is not a constant/],
  ["#pragma HLS pipeline\na[s & 31]++;", "", /^4: this loop misses its interval of 1: .* bound by a recurrence/],
])("%s%s gets a warning", async (inside, before, warning) => {
  expect((await build(summing(inside, before))).warnings).toEqual([expect.stringMatching(warning)]);
});

it("so does a pragma that the pipeline has no pass for, but not one that the preprocessor skips", async () => {
  const { warnings } = await build(summing("#pragma HLS pipeline", "#if 0\n#pragma nonsense\n#endif"), {
    pipeline: "xtractor",
  });
  expect(warnings).toEqual(["6: this loop is not pipelined: the pipeline has no loop-winding"]);
});
