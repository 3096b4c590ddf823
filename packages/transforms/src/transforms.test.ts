import { callGraph, dominators } from "@wavestep/analyses";
import { loadSource } from "@wavestep/frontends";
import { AnalysisCache, runPipeline } from "@wavestep/pass-manager";
import { everyNarrowCall, randomBranches, randomProgram, withFiles } from "@wavestep/testing";
import fc from "fast-check";
import { expect, it } from "vitest";
import { configure } from "wavestep";
import { transforms } from "./index.js";

const subjects = new Map([
  [dominators, (module) => module.processes],
  [callGraph, (module) => [module]],
]);

/** Runs passes, which must keep the behaviour, and recomputes each analysis that one claims to preserve. */
async function run(source, calls, passes) {
  const { pipeline, registry } = await configure({ pipeline: { version: 1, passes } });
  const afterPass = ({ preserves }, module, context) => {
    const fresh = new AnalysisCache(context.target);
    for (const [analysis, subjectsOf] of subjects) {
      for (const subject of subjectsOf(module)) {
        const [cached, recomputed] = [context, fresh].map((cache) => cache.analyse(analysis, subject));
        expect(summarise(cached, module)).toEqual(summarise(recomputed, module));
      }
    }
    expect([...subjects.keys()]).toEqual(expect.arrayContaining(preserves));
  };
  await runPipeline(source.design(), pipeline, registry, { checkEach: { calls }, afterPass });
}

function summarise(result, module) {
  if (result.bottomUp)
    return result.bottomUp.map((process) => [module.processes.indexOf(process), result.callCounts.get(process)]);
  const blocks = module.processes.flatMap((process) => process.blocks);
  return result.order.map((block) => [blocks.indexOf(block), blocks.indexOf(result.parent(block))]);
}

it.each([100, 101, 102])(
  "each transform, alone and in random orders, keeps the behaviour of random program %i",
  async (seed) => {
    const { source: text, top, calls } = randomProgram(seed, { statements: 12 });
    const source = await withFiles({ "p.c": text }, (pathOf) => loadSource([pathOf("p.c")], { top }));
    const names = transforms.map(({ name }) => name);
    const orders = fc.sample(fc.shuffledSubarray([...names, ...names], { minLength: 12 }), { seed, numRuns: 2 });
    for (const passes of [...names.map((name) => [name]), ...orders]) await run(source, calls, passes);
  },
);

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
