import { parseIr, present, printIr, road, type Design, type Form } from "@wavestep/ir";
import { runPipeline, type Pass, type Step } from "@wavestep/pass-manager";
import type { Call } from "@wavestep/simulator";
import {
  everyNarrowCall,
  loopCalls,
  randomBranches,
  randomConcurrent,
  randomLoops,
  randomProgram,
  randomRecords,
  stressTargets,
  withFiles,
  type RandomProgram,
} from "@wavestep/testing";
import { configure, schedulerIndex } from "../configure.js";
import { loadSource } from "../load.js";
import { stepData } from "../step-data.js";
import type { ProgramCase } from "./case.js";
import type { LoadedSubject } from "./subject.js";

interface Program {
  readonly design: Design;
  readonly calls: readonly Call[];
  /** Whether it is as the front end leaves it, with objects and pointers. A scheduler can take any other as it is. */
  readonly isRaw?: boolean;
}

/** They are an odd number, prime to those of the targets and the schedulers, so that the seeds try every combination. */
const generators: readonly ((seed: number) => Program | Promise<Program>)[] = [
  (seed) => ({ design: randomBranches(seed), calls: someNarrowCalls(seed) }),
  (seed) => ({ design: randomLoops(seed), calls: loopCalls }),
  (seed) => compiled(randomProgram(seed, { statements: 8 }), seed),
  (seed) => ({ design: randomBranches(seed, { loops: true, storage: true }), calls: someNarrowCalls(seed) }),
  (seed) => ({ design: randomLoops(seed), calls: loopCalls }),
  (seed) => compiled(seed % 3 === 0 ? randomRecords(seed) : randomProgram(seed, { statements: 16 }), seed),
  concurrent,
];

const targets: readonly object[] = Object.values(stressTargets);

/** For the passes on later forms, which must take guarded operations, merged states and wound loops. */
const schedulings: readonly (readonly unknown[])[] = [
  ["list"],
  ["guarded-list"],
  [{ pass: "loop-winding", loops: "all" }, "list"],
  ["list"],
  ["segment-based"],
];

/** The program of a seed, with a pipeline in which the subject is the only pass that is not built in. */
export async function programCase(seed: number, subject: LoadedSubject): Promise<ProgramCase> {
  const { member } = subject;
  const target = inTurn(targets, seed);
  const { design, calls, isRaw } = await inTurn(generators, seed)(seed);
  const { pipeline, registry } = await configure({ target });
  const cut = schedulerIndex(pipeline);
  const [transforms, hardware] = [pipeline.steps.slice(0, cut), pipeline.steps.slice(cut + 1)];

  // A transform may stand anywhere: first, just after inlining, or last. Only in the last place does hardware follow it.
  const keepsBehaviour = member.takes === "behaviour" && (member.kind === "view" || member.leaves === "behaviour");
  const afterInlining = transforms.findIndex((step) => "pass" in step && step.pass.name === "inline") + 2;
  const mayBeEarly = keepsBehaviour && (member.kind === "view" || member.role === "transform");
  const place = isRaw && mayBeEarly ? inTurn([0, afterInlining, cut], Math.floor(seed / generators.length)) : cut;
  const steps = isRaw ? transforms.slice(0, place) : [];
  const { design: prepared } = await runPipeline(design, { ...pipeline, steps }, registry);
  const text = prepared.form === "behaviour" ? printIr(prepared, { locations: false }) : "";

  const scheduling = member.takes === "behaviour" ? ["list"] : inTurn(schedulings, seed);
  const later = (form: Form): unknown[] => (place < cut ? [] : stepsBetween(form, "hdl"));
  const stepsBetween = (from: Form, to: Form): unknown[] => [
    ...(from === "behaviour" && to !== "behaviour" ? scheduling : []),
    ...hardware.filter((step) => isBetween(step, from, to, member.name)).map(stepData),
  ];
  const own = member.kind === "view" ? [] : [stepOf(member, subject), ...later(member.leaves)];
  return { kind: "program", text, calls, target, passes: [...stepsBetween("behaviour", member.takes), ...own] };
}

function stepOf({ name }: Pass, { options }: LoadedSubject): unknown {
  return Object.keys(options).length > 0 ? { ...options, pass: name } : name;
}

/** Whether a step takes a design some of the way from one form to another. One that keeps a form comes on arrival. */
function isBetween(step: Step, from: Form, to: Form, subject: string): boolean {
  if (!("pass" in step) || step.pass.name === subject) return false;
  const { takes, leaves } = step.pass;
  return road.indexOf(takes) >= road.indexOf(from) && road.indexOf(leaves) <= road.indexOf(to);
}

function inTurn<T>(items: readonly T[], seed: number): T {
  return present(items[seed % items.length]);
}

function someNarrowCalls(seed: number): Call[] {
  return everyNarrowCall.filter((_, index) => (index + seed) % 11 === 0);
}

/** Half of them have no prints, for the back ends that have none. */
async function compiled({ source, top, calls }: RandomProgram, seed: number): Promise<Program> {
  const options = { top, dropPrints: seed % 2 === 0 };
  const loaded = await withFiles({ "random.c": source }, (pathOf) => loadSource([pathOf("random.c")], options));
  return { design: loaded.design(), calls, isRaw: true };
}

/** Threads, or steps with free timing. Most schedules cannot keep a fixed timing, which is no fault of theirs. */
function concurrent(seed: number): Program {
  const { text, calls, isFixed } = randomConcurrent(seed);
  return isFixed ? concurrent(seed + 1) : { design: parseIr(text, "random.ir"), calls };
}
