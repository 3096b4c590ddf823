// Takes a range of random programs through every pass under several targets, and lists the seeds that fail.
import { parseArgs } from "node:util";
import { checkRandomProgram, stressTargets } from "@wavestep/testing";
import { configure } from "wavestep";

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string", default: "100" },
    statements: { type: "string", default: "30" },
    pipeline: { type: "string", default: "default" },
    scheduler: { type: "string" },
    icarus: { type: "boolean", default: false },
  },
});

const targets = Object.entries(stressTargets);
const [from, count] = [Number(values.from), Number(values.count)];
let failures = 0;
for (let seed = from; seed < from + count; seed++) {
  const [name, target] = targets[seed % targets.length] ?? [];
  const configuration = await configure({ pipeline: values.pipeline, scheduler: values.scheduler, target });
  try {
    await checkRandomProgram(seed, configuration, {
      statements: Number(values.statements),
      simulator: values.icarus ? "icarus" : undefined,
    });
  } catch (error) {
    failures++;
    console.log(`seed ${seed}, ${name}: ${String(error)}`);
  }
}
console.log(`${count - failures} passed, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;
