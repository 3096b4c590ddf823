// Checks what follows the scheduler, against the source. With C files, `--matrix binders` takes each through every
// scheduler and every binder, and `--matrix styles` through every architecture and encoding in both languages.
// `--matrix tools` gives each to Verilator's lint, Yosys and GHDL instead. Without files, each random program gets a
// random choice of all the options, and is both simulated and given to those tools. With
// `--hierarchical`, those go through the matisse pipeline. Lists what fails.
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { binders } from "@wavestep/binders";
import { Chance, encodings } from "@wavestep/ir";
import { schedulers } from "@wavestep/schedulers";
import { checkAcceptance, loopCalls, randomLoops, randomProgram, stressTargets, withFiles } from "@wavestep/testing";
import {
  configure,
  loadSource,
  printDesign,
  readCalls,
  signatureOf,
  synthesise,
  verify,
  z,
  type Call,
  type Module,
  type Schedule,
  type Settings,
  type Source,
} from "wavestep";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    matrix: { type: "string", default: "binders" },
    from: { type: "string", default: "0" },
    count: { type: "string", default: "100" },
    hierarchical: { type: "boolean", default: false },
    builtin: { type: "boolean", default: false },
  },
});
const named = (role: string): string[] => binders.filter((pass) => pass.role === role).map(({ name }) => name);
const schedulerNames = schedulers.map(({ name }) => name).filter((name) => name !== "external");
const hurried = new Map<string, Record<string, number>>([
  ["ilp", { timeLimit: 0.1 }],
  ["annealing", { effort: 50 }],
]);
const architectures = ["merged", "separate", "units", "sliced"];
const languages = [
  { hdl: "verilog" },
  ...[93, 2008].map((standard) => ({ hdl: "vhdl", passOptions: { vhdl: { standard } } })),
];
const targets = [
  ...Object.values(stressTargets),
  { extends: "osu018" },
  { extends: "osu018", clock: 2.8 },
  { extends: "osu018", clock: 2.8, units: { alu: 1 } },
  { clock: 5.5, units: { alu: 2, mul: 1 } },
];
const matrix = z.enum(["binders", "styles", "tools"]).parse(values.matrix);
const tally = { runs: 0, failures: 0, fallbacks: 0 };

/** Gives the schedule, for other settings to start from. */
async function check(
  name: string,
  source: Source,
  calls: readonly Call[],
  settings: Settings,
  design: Module | Schedule = source.design(),
): Promise<Schedule | undefined> {
  tally.runs++;
  try {
    const { hdl, binding, report } = await synthesise(design, await configure(settings));
    if (matrix === "tools" || (files.length === 0 && !values.builtin)) await checkAcceptance(hdl);
    const simulator = values.builtin ? "builtin" : hdl.language === "vhdl" ? "ghdl" : "icarus";
    const { mismatch } = matrix === "tools" ? {} : await verify(source, hdl, calls, { simulator });
    if (mismatch) throw new Error(mismatch);
    tally.fallbacks += Number(report.notes.some(({ text }) => text.includes("so first-fit-binder bound")));
    return binding.schedule;
  } catch (error) {
    tally.failures++;
    console.log(`${name}, ${JSON.stringify(settings)}: ${String(error)}`);
    return undefined;
  }
}

async function checkFile(file: string, turn: number): Promise<void> {
  const source = await loadSource([file]);
  const calls = matrix === "tools" ? [] : readCalls(file.replace(/\.c$/, ".inputs.json"), signatureOf(source.design()));
  const styles = architectures.flatMap((architecture) =>
    encodings.flatMap((encoding) => languages.map((it) => ({ ...it, architecture, encoding }))),
  );
  const rows: Settings[][] = {
    binders: schedulerNames.map((scheduler, index) => {
      const common = { scheduler, schedulerOptions: hurried.get(scheduler), target: targets[(turn + index) % 2] };
      return named("binder").map((binder) => ({ ...common, binder }));
    }),
    styles: [styles],
    tools: [{}, { pipeline: "xtractor", reset: "asynchronous", encoding: "binary" }].map((common) =>
      languages.map((it) => ({ ...common, ...it })),
    ),
  }[matrix];
  for (const row of rows) {
    let schedule: Schedule | undefined;
    for (const settings of row) schedule = await check(basename(file), source, calls, settings, schedule);
  }
  console.log(`${basename(file)} is done`);
}

async function checkRandom(seed: number): Promise<void> {
  const chance = new Chance(seed);
  const {
    source: text,
    top,
    calls,
  } = seed % 2
    ? randomProgram(seed, { statements: 12 })
    : { source: printDesign(randomLoops(seed)), top: undefined, calls: loopCalls };
  const [binder, partitioner] = [chance.pick(named("binder")), chance.pick(named("partitioner"))];
  const [language, scheduler] = [
    chance.pick(languages),
    chance.pick(["list", "guarded-list", "segment-based", "wavesched", "loop-winding"]),
  ];
  const settings: Settings = {
    ...language,
    scheduler,
    binder,
    target: chance.pick(targets),
    architecture: chance.pick(architectures),
    encoding: chance.pick(encodings),
    reset: chance.pick(["synchronous", "asynchronous"]),
    with: [partitioner, ...chance.shuffled(["buses", "register-files", "port-registers"])].filter(
      () => chance.fraction() < 0.4,
    ),
    ...(values.hierarchical && { pipeline: "matisse" }),
    passOptions: {
      controller: { collapsing: ["none", "connecting", "sharing"][seed % 3] },
      ...("passOptions" in language && language.passOptions),
      ...(binder === "coloring-binder" && { [binder]: { order: `H${chance.integer(1, 5)}`, budget: 500 } }),
    },
  };
  const name = seed % 2 ? "p.c" : "p.ir";
  await withFiles({ [name]: text }, async (pathOf) =>
    check(`seed ${seed}`, await loadSource([pathOf(name)], { top }), calls, settings),
  );
}

process.chdir(process.env.INIT_CWD ?? ".");
for (const [turn, file] of files.entries()) await checkFile(file, turn);
const [from, count] = [Number(values.from), files.length > 0 ? 0 : Number(values.count)];
for (let seed = from; seed < from + count; seed++) await checkRandom(seed);
console.log(
  `${tally.runs - tally.failures} runs passed, ${tally.failures} failed; ${tally.fallbacks} used the binder's fallback`,
);
process.exitCode = tally.failures > 0 ? 1 : 0;
