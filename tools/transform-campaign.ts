// Takes random programs through each transform alone, and through random orders of them all. Every pass must keep the
// behaviour and the analyses that it claims to. Each order ends with a scheduler and a netlist. Lists what fails, and how
// often each pass had something to do.
import { parseArgs } from "node:util";
import {
  checkPreserved,
  loopCalls,
  randomLoops,
  randomProgram,
  randomRecords,
  stressTargets,
  withFiles,
} from "@wavestep/testing";
import { transforms } from "@wavestep/transforms";
import fc from "fast-check";
import { configure, loadSource, parseIr, printDesign, runPipeline, z, type Call } from "wavestep";

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string", default: "100" },
    statements: { type: "string", default: "16" },
    programs: { type: "string", default: "c" },
  },
});

const steps = [
  ...transforms.map(({ name }) => name),
  { pass: "loop-unrolling", operations: 0, factor: 3 },
  { pass: "strength-reduction", goal: "area" },
  { pass: "loop-winding", loops: "all" },
];
/** Most passes find little in the front end's output, and those on memories find nothing before they are assigned. */
const inSsa = ["promote", "inline", { repeat: ["promote", "simplify-cfg", "dead-code"] }];
const preparations = [
  [],
  inSsa,
  [...inSsa, "memory-assignment", "constant-propagation", "common-subexpressions", "dead-code"],
];
const schedulers = ["list", "segment-based", "guarded-list", "loop-directed"];
const [changes, targets] = [new Map<string, number>(), Object.values(stressTargets)];

async function sampleOf(seed: number): Promise<{ text: string; calls: readonly Call[] }> {
  const kind = z.enum(["c", "loops", "records"]).parse(values.programs);
  if (kind === "loops") return { text: printDesign(randomLoops(seed)), calls: loopCalls };
  const { source, top, calls } =
    kind === "c" ? randomProgram(seed, { statements: Number(values.statements) }) : randomRecords(seed);
  const loaded = await withFiles({ "p.c": source }, (pathOf) => loadSource([pathOf("p.c")], { top }));
  return { text: printDesign(loaded.design()), calls };
}

/** Gives the text of what the passes leave. */
async function run(
  text: string,
  calls: readonly Call[],
  passes: readonly unknown[],
  target: object | undefined,
): Promise<string> {
  const { pipeline, registry } = await configure({ pipeline: { version: 1, passes }, target });
  const options = { checkEach: { calls }, afterPass: checkPreserved };
  const { design, records } = await runPipeline(parseIr(text, "sample.ir"), pipeline, registry, options);
  for (const { pass, changed } of records) changes.set(pass, (changes.get(pass) ?? 0) + Number(changed));
  return printDesign(design);
}

const [from, count] = [Number(values.from), Number(values.count)];
let [runs, failures] = [0, 0];
for (let seed = from; seed < from + count; seed++) {
  const [{ text, calls }, target] = [await sampleOf(seed), targets[(seed + Math.floor(seed / 6)) % targets.length]];
  const start = await run(text, calls, preparations[Math.floor(seed / 2) % preparations.length] ?? [], target);
  const [order = []] = fc.sample(fc.shuffledSubarray(steps, { minLength: steps.length }), { seed, numRuns: 1 });
  const ending = [schedulers[Math.floor(seed / targets.length) % schedulers.length], "first-fit-binder", "controller"];
  for (const passes of [...steps.map((step) => [step]), [...order, ...ending]]) {
    runs++;
    await run(start, calls, passes, target).catch((error: unknown) => {
      failures++;
      console.log(`seed ${seed}, ${JSON.stringify(passes)}: ${String(error)}`);
    });
  }
}
console.log([...changes].map(([pass, changed]) => `${pass} ${changed}`).join(", "));
console.log(`${runs - failures} runs passed, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;
