// Tries small random programs on all their inputs: against the analyses of conditions, and through a pipeline.
import { parseArgs } from "node:util";
import { checkAnalysesByExhaustion, everyNarrowCall, randomBranches, stressTargets } from "@wavestep/testing";
import { configure, synthesise } from "wavestep";

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string", default: "100" },
    scheduler: { type: "string", default: "guarded-list" },
  },
});

const targets = Object.entries(stressTargets);
const [from, count] = [Number(values.from), Number(values.count)];
const totals = { failures: 0, falsePaths: 0, exclusivePairs: 0 };
for (let seed = from; seed < from + count; seed++) {
  const options = { loops: seed % 4 >= 2, storage: seed % 4 === 1 || seed % 8 === 3 };
  const [name, target] = targets[Math.floor(seed / 4) % targets.length] ?? [];
  try {
    const { falsePaths, exclusivePairs } = await checkAnalysesByExhaustion(seed, options);
    totals.falsePaths += falsePaths;
    totals.exclusivePairs += exclusivePairs;
    const configuration = await configure({ scheduler: values.scheduler, target });
    await synthesise(randomBranches(seed, options), configuration, { checkEach: { calls: everyNarrowCall } });
  } catch (error) {
    totals.failures++;
    console.log(`seed ${seed}, ${name}: ${String(error)}`);
  }
}
console.log(`${count - totals.failures} passed, ${totals.failures} failed`);
console.log(`${totals.falsePaths} false paths and ${totals.exclusivePairs} exclusive pairs were checked`);
process.exitCode = totals.failures > 0 ? 1 : 0;
