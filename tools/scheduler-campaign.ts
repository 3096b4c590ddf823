// Takes a range of random programs through several schedulers, under each of the test kit's targets in turn. Every
// schedule must pass the legality checker, and its netlist must match the reference in no fewer cycles than the
// dataflow bound. Lists the seeds that fail.
import { parseArgs } from "node:util";
import { sum } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import { loopCalls, randomLoops, randomProgram, stressTargets, withFiles } from "@wavestep/testing";
import {
  configure,
  dataflowBound,
  firstDifference,
  loadSource,
  parseIr,
  printDesign,
  runPipeline,
  simulate,
  simulateHdl,
  synthesise,
  z,
  type Call,
  type Design,
  type Outcome,
} from "wavestep";

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string", default: "100" },
    schedulers: { type: "string", default: "path-based,loop-directed,segment-based,wavesched" },
    statements: { type: "string", default: "30" },
    programs: { type: "string", default: "c" },
    // Every so many programs, the emitted text is run in Icarus instead.
    icarus: { type: "string", default: "0" },
  },
});

interface Sample {
  readonly design: Design;
  readonly calls: readonly Call[];
  readonly expected: readonly Outcome[];
}

/** The reference is Clang's. The default pipeline's transforms run once for all the schedulers. */
async function inC(seed: number): Promise<Sample> {
  const { source: text, top, calls } = randomProgram(seed, { statements: Number(values.statements) });
  const { pipeline, registry } = await configure();
  const steps = pipeline.steps.filter((step) => !("pass" in step) || step.pass.leaves === "behaviour");
  return withFiles({ [`seed-${seed}.c`]: text }, async (pathOf) => {
    const source = await loadSource([pathOf(`seed-${seed}.c`)], { top });
    const { design } = await runPipeline(source.design(), { ...pipeline, steps }, registry);
    return { design, calls, expected: await source.reference(calls) };
  });
}

/** The reference is the interpreter's run of the behaviour. */
function ofLoops(seed: number): Sample {
  return { design: randomLoops(seed), calls: loopCalls, expected: simulate(randomLoops(seed), loopCalls) };
}

async function check(
  { design, calls, expected }: Sample,
  scheduler: string,
  target: object,
  inIcarus: boolean,
): Promise<void> {
  const configuration = await configure({
    target,
    pipeline: { version: 1, passes: [scheduler, "first-fit-binder", "verilog"] },
  });
  const { binding, hdl } = await synthesise(parseIr(printDesign(design), "sample.ir"), configuration);
  const outcomes = inIcarus ? await simulateHdl(hdl, calls, "icarus") : simulate(hdl, calls);
  const difference = firstDifference(expected, outcomes);
  if (difference !== undefined) throw new Error(difference);
  const { analyse } = new AnalysisCache(configuration.pipeline.target, { calls });
  const [cycles, bound = 0] = [sum(outcomes, (it) => it.cycles ?? 0), analyse(dataflowBound, binding.schedule.module)];
  if (cycles < bound) throw new Error(`it takes ${cycles} cycles, and the bound is ${bound}`);
}

const sampleOf = { c: inC, loops: ofLoops }[z.enum(["c", "loops"]).parse(values.programs)];
const [targets, schedulers] = [Object.entries(stressTargets), values.schedulers.split(",")];
const [from, count] = [Number(values.from), Number(values.count)];
const failures: string[] = [];
for (let seed = from; seed < from + count; seed++) {
  const [[name, target = {}] = [], sample] = [targets[seed % targets.length], await sampleOf(seed)];
  for (const scheduler of schedulers) {
    await check(sample, scheduler, target, seed % Number(values.icarus) === 0).catch((error: unknown) => {
      failures.push(scheduler);
      console.log(`seed ${seed}, ${scheduler}, ${name}: ${String(error)}`);
    });
  }
  if ((seed - from) % 50 === 49) console.error(`up to seed ${seed}`);
}
for (const scheduler of schedulers) {
  const failed = failures.filter((it) => it === scheduler).length;
  console.log(`${scheduler}: ${count - failed} passed, ${failed} failed`);
}
process.exitCode = failures.length > 0 ? 1 : 0;
