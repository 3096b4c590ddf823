import { simulateHdl, type HdlSimulator } from "@wavestep/backends";
import { loadSource, type Source } from "@wavestep/frontends";
import { demand, parseIr, printIr } from "@wavestep/ir";
import { runPipeline, type Pipeline, type Registry } from "@wavestep/pass-manager";
import { firstDifference, simulate, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";
import { randomProgram } from "./random-program/index.js";
import { withFiles } from "./scratch.js";

export interface Subject {
  readonly pipeline: Pipeline;
  readonly registry: Registry;
}

export interface DifferentialOptions extends Pick<RunOptions, "stalls"> {
  /** Also runs the emitted text, which must take as many cycles as the netlist. */
  readonly simulator?: HdlSimulator;
}

const oneOfEach = { add: 1, sub: 1, mul: 1, div: 1, cmp: 1, shift: 1, logic: 1 };

/** Targets that between them use every kind of timing and sharing. */
export const stressTargets = {
  "no limits": {},
  "one unit of each kind": { units: oneOfEach },
  "one ALU and one port": { units: { alu: 1 }, memory: { ports: 1 } },
  "two ALUs, slow memories": { units: { alu: 2, mul: 1 }, memory: { ports: 3, latency: 3 } },
  "multi-cycle paths": {
    clock: 6,
    kinds: { add: { delay: 7 }, shift: { delay: 11 }, div: { latency: 7 } },
    units: { add: 2 },
  },
  "no chaining": { extends: "unit", kinds: { mul: { latency: 3, interval: 2 } }, units: { mul: 1, sub: 1 } },
} satisfies Record<string, object>;

/**
 * Throws unless the design does what its source does, before the pipeline and after every pass of it, and its text
 * round-trips in each form that has one. Gives the outcomes of the last form.
 */
export async function checkAgainstSource(
  source: Source,
  calls: readonly Call[],
  { pipeline, registry }: Subject,
  { simulator, stalls }: DifferentialOptions = {},
): Promise<Outcome[]> {
  const expected = await source.reference(calls);
  const compare = (stage: string, outcomes: readonly Outcome[]): void => {
    const difference = firstDifference(expected, outcomes);
    demand(difference === undefined, `${stage} differs from the source: ${difference}`);
  };
  compare("the front end's IR", simulate(source.design(), calls));
  const { design, designs } = await runPipeline(source.design(), pipeline, registry, { checkEach: { calls } });
  const outcomes = simulate(design, calls, { stalls });

  const timed = [outcomes];
  for (const form of [source.design(), ...designs].filter((it) => it.form === "behaviour" || it.form === "schedule")) {
    const reread = parseIr(printIr(form), "printed.ir");
    demand(printIr(reread) === printIr(form), `the text of the ${form.form} changes when it is read back`);
    const rerun = simulate(reread, calls);
    compare(`the ${form.form} that was read back`, rerun);
    if (rerun.some(({ cycles }) => cycles !== undefined)) timed.push(rerun);
  }
  if (simulator) {
    demand(design.form === "hdl", "the pipeline must end in HDL for that to be simulated");
    timed.push(await simulateHdl(design, calls, simulator, { stalls }));
  }
  for (const run of timed) compare("the hardware", run);
  const counts = timed.map((run) => run.map(({ cycles }) => cycles).join("+"));
  demand(new Set(counts).size === 1, `the forms take different numbers of cycles: ${counts.join(", ")}`);
  return outcomes;
}

/** Makes the C program of a seed, and checks it against what Clang makes of it. */
export function checkRandomProgram(
  seed: number,
  subject: Subject,
  options: DifferentialOptions & { readonly statements?: number } = {},
): Promise<Outcome[]> {
  const { source, top, calls } = randomProgram(seed, options);
  return withFiles({ [`seed-${seed}.c`]: source }, async (pathOf) =>
    checkAgainstSource(await loadSource([pathOf(`seed-${seed}.c`)], { top }), calls, subject, options),
  );
}
