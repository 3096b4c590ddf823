import { probabilities } from "@wavestep/analyses";
import { AnalysisCache } from "@wavestep/pass-manager";
import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { instancesOf, loadTarget, operationsOf, UnitLibrary } from "wavestep";
import { designFile, program, run, testDesign } from "../../test/designs.js";
import { oddsOf } from "../control-flow/flow-order.js";
import { Priorities } from "./priorities.js";
import { Terrain } from "./terrain.js";

const scheduler = "wavesched";

describe("TEST1", () => {
  const papers = designFile("papers/test1.target.json");
  const test1 = async (schedulerOptions, settings = { target: papers }) =>
    run(await testDesign("papers/test1"), { scheduler, schedulerOptions, ...settings });

  it.for([true, false])(
    "overlaps 50 iterations of each loop on one multiplier, with control chaining %s",
    async (controlChaining, { skip }) => {
      requireTool("iverilog", skip);
      const { cycles, report } = await test1({ controlChaining }, { target: papers, simulator: "icarus" });
      expect(cycles[0]).toBeLessThanOrEqual(110);
      expect(report.units.mul).toBe(1);
    },
  );

  it("overlaps them on the default target, unless it may not", async () => {
    expect((await test1({}, {})).cycles[0]).toBeLessThanOrEqual(110);
    expect((await test1({ overlap: false }, {})).cycles[0]).toBeGreaterThanOrEqual(200);
  });

  it("has fewer states under a tighter threshold, and is as quick", async () => {
    const [loose, tight] = [await test1({ threshold: 0 }), await test1({ threshold: 1 })];
    expect(tight.report.states).toBeLessThan(loose.report.states);
    expect(tight.cycles[0]).toBe(loose.cycles[0]);
  });

  it("guards nothing by a condition of its own cycle without control chaining", async () => {
    const { binding } = await test1({ controlChaining: false });
    for (const { instances } of binding.schedule.machines[0].states) {
      const results = instances.map(({ operation }) => operation.result);
      expect(
        instances.flatMap(({ guard }) => guard.flat()).filter(({ condition }) => results.includes(condition)),
      ).toEqual([]);
    }
  });

  it("narrows under a budget, and says where", async () => {
    const { notes, report } = await test1({ states: 12 });
    expect(notes[0]).toMatch(/^to keep within 12 states, the loop at .*test1\.c:6:3 is narrowed to .*no overlap/);
    expect(report.states).toBeLessThanOrEqual(2 * 12);
  });
});

describe("SAXPY", () => {
  /** Its calls have 20 and 120 elements. */
  async function pace(settings) {
    const { cycles } = await run(await testDesign("papers/saxpy"), { scheduler, ...settings });
    return (cycles[2] - cycles[1]) / 100;
  }

  it("reaches one iteration a cycle", async ({ skip }) => {
    requireTool("iverilog", skip);
    expect(await pace({ simulator: "icarus" })).toBe(1);
    expect(await pace({ schedulerOptions: { controlChaining: false } })).toBe(1);
  });

  // An iteration takes four cycles: address, word, product and sum.
  it.each([
    [0, 4],
    [1, 2],
    [3, 1],
  ])("unrolled up to %i times takes %i cycles an iteration", async (unroll, cycles) => {
    expect(await pace({ schedulerOptions: { unroll } })).toBe(cycles);
  });

  it.each([
    ["a pipelined multiplier", { kinds: { mul: { latency: 3 } }, units: { mul: 1 } }, 1],
    ["one that is not", { kinds: { mul: { latency: 2, interval: "latency" } }, units: { mul: 1 } }, 2],
    ["as many of those as it needs", { kinds: { mul: { latency: 2, interval: "latency" } } }, 1],
    ["one port", { memory: { ports: 1 } }, 2],
  ])("keeps pace with %s", async (_, target, cycles) => {
    expect(await pace({ target, schedulerOptions: { unroll: 8 } })).toBe(cycles);
  });
});

describe("memory order", () => {
  const x = Array.from({ length: 64 }, (_, index) => BigInt(index % 7));
  async function cyclesOf(body) {
    const design = await program(
      `void f(unsigned x[64], unsigned y[64], int n) { ${body} }`,
      { x, y: x, n: 12n },
      { x, y: x, n: 36n },
    );
    const [few, many] = (await run(design, { scheduler })).cycles;
    return (many - few) / 24;
  }

  // A word is loaded, and stored in the next cycle. It can be loaded again in the one after that.
  it.each([
    ["x[i + 1] = x[i] + 1", 2],
    ["x[i + 2] = x[i] + 1", 1],
    ["x[i] = x[i + 1] + 1", 1],
    ["x[y[i]] += 1", 2],
  ])("lets %s repeat every %i cycles", async (statement, cycles) => {
    expect(await cyclesOf(`for (int i = 0; i < n; i++) ${statement};`)).toBe(cycles);
  });

  it("overlaps two loops only if their memories let it", async () => {
    const loops = (read) => `for (int i = 0; i < n; i++) x[i] = i; for (int i = 0; i < n; i++) y[i] = ${read};`;
    expect([await cyclesOf(loops("i")), await cyclesOf(loops("x[n - i]"))]).toEqual([1, 2]);
  });
});

it("starts an inner loop again while its last run drains", async () => {
  const text = `void f(const int x[8][8], int sums[8]) {
    for (int i = 0; i < 8; i++) { int s = 0; for (int j = 0; j < 8; j++) s += x[i][j] * x[i][j]; sums[i] = s; } }`;
  const { cycles } = await run(await program(text, { x: [3n, 4n] }), { scheduler });
  // Nine tests of j for each row, and after the last row three cycles for its last product.
  expect(cycles[0]).toBeLessThanOrEqual(8 * 10 + 3);
});

it("never speculates", async () => {
  const { binding } = await run(await testDesign("gcd"), { scheduler });
  const subtractions = instancesOf(binding.schedule.machines[0]).filter(({ operation }) => operation.opcode === "sub");
  expect(subtractions.map(({ guard }) => guard[0].length)).toEqual([2, 2, 2, 2]);
});

it("finds the expected longest paths of the paper's Example 1", async () => {
  const { source } = await program(`module f(a: u8) -> u8 top @f
    process @f -> i8
    ^entry(%a: i8):
      branch ^loop(%a)
    ^loop(%x: i8):
      %first: i8 = add %x, 1:i8
      %second: i8 = add %first, 2:i8
      %more: i1 = ult %second, 99:i8
      branch ^loop(%second) if %more with {probability: 0.9}, ^exit
    ^exit:
      %third: i8 = add %a, 3:i8
      %out: i8 = mul %third, %second
      return %out
    end`);
  const delays = { add: { delay: 10 }, cmp: { delay: 10 }, mul: { delay: 47, latency: 0 } };
  const [module, target] = [source.design(), loadTarget({ clock: 100, kinds: delays })];
  const odds = oddsOf(new AnalysisCache(target).analyse(probabilities, module));
  const priorities = new Priorities(new Terrain(module.top, new UnitLibrary(target, module), odds));
  const lengthOf = (name, lead) => {
    const operation = operationsOf(module).find(({ result }) => result.name === name);
    return priorities.of({ operation, block: module.top.blocks.find((it) => it.operations.includes(operation)) }, lead);
  };
  expect([lengthOf("first", [0]), lengthOf("first", [3]), lengthOf("third", [])].map(Math.round)).toEqual([
    347, 257, 57,
  ]);
});
