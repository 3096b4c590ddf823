import { loadSource } from "@wavestep/frontends";
import {
  checkAgainstSource,
  checkPreserved,
  everyNarrowCall,
  loopCalls,
  randomBranches,
  randomLoops,
  randomProgram,
  randomRecords,
  withFiles,
} from "@wavestep/testing";
import fc from "fast-check";
import { expect, it } from "vitest";
import { configure, defineTransform, dominators, runPipeline } from "wavestep";
import { transforms } from "./index.js";

const names = transforms.map(({ name }) => name);
const steps = [...names, { pass: "loop-unrolling", operations: 0, factor: 3 }];
const orders = (seed) => fc.sample(fc.shuffledSubarray(steps, { minLength: 20 }), { seed, numRuns: 2 });

/** Runs passes, which must keep the behaviour and the analyses that they claim to. Gives those that changed the design. */
async function run(design, calls, passes, plugins) {
  const { pipeline, registry } = await configure({ pipeline: { version: 1, passes }, plugins });
  const { records } = await runPipeline(design, pipeline, registry, {
    checkEach: { calls },
    afterPass: checkPreserved,
  });
  return records.flatMap(({ pass, changed }) => (changed ? pass : []));
}

it.each([100, 101])(
  "each transform, alone and in random orders, keeps the behaviour of random program %i",
  async (seed) => {
    const { source: text, top, calls } = randomProgram(seed, { statements: 12 });
    const source = await withFiles({ "p.c": text }, (pathOf) => loadSource([pathOf("p.c")], { top }));
    const changers = new Set();
    for (const passes of [...steps.map((step) => [step]), ...orders(seed)])
      for (const name of await run(source.design(), calls, passes)) changers.add(name);
    expect(changers.size).toBeGreaterThan(names.length / 2);
  },
);

it("random orders keep the behaviour of random loops", async () => {
  const changers = new Set();
  for (let seed = 0; seed < 25; seed++)
    for (const passes of orders(seed))
      for (const name of await run(randomLoops(seed), loopCalls, passes)) changers.add(name);
  expect([...changers]).toEqual(
    expect.arrayContaining(["loop-invariants", "loop-rotation", "if-conversion", "load-forwarding"]),
  );
});

it.each([0, 1, 2])("the fast pipeline keeps the behaviour of random records %i", async (seed) => {
  const { source: text, top, calls } = randomRecords(seed);
  const outcomes = await withFiles({ "p.c": text }, async (pathOf) =>
    checkAgainstSource(await loadSource([pathOf("p.c")], { top }), calls, await configure({ pipeline: "fast" })),
  );
  expect(outcomes.at(-1).printed).toMatch(/^(-?\d+ ){48}$/);
});

it("a false claim to preserve an analysis is caught", async () => {
  const simplify = transforms.find(({ name }) => name === "simplify-cfg");
  const liar = { ...simplify, name: "liar", preserves: [dominators] };
  const idle = defineTransform({ name: "idle", summary: "", run: () => false });
  await expect(run(randomLoops(2), loopCalls, ["idle", "liar"], [idle, liar])).rejects.toThrow(
    "liar has not preserved dominators",
  );
});

it("the transforms on guards keep the behaviour of random branches on every input", async () => {
  const passes = [{ repeat: ["guard-duplication", "lazy-guards", { pass: "dead-branches", reasoning: "exact" }] }];
  const { pipeline, registry } = await configure({ pipeline: { version: 1, passes } });
  const changers = new Set();
  for (let seed = 0; seed < 40; seed++) {
    const design = randomBranches(seed, { loops: seed % 2 === 1, storage: seed % 4 >= 2 });
    const { records } = await runPipeline(design, pipeline, registry, { checkEach: { calls: everyNarrowCall } });
    for (const { pass, changed } of records) if (changed) changers.add(pass);
  }
  expect(changers.size).toBe(3);
});
