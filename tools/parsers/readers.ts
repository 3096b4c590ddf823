import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { netlistOfTable } from "@wavestep/controllers";
import { checkDesign, loadTarget, messageOf, parseIr, readTextFile, signatureOf, type Design } from "@wavestep/ir";
import { planSteps } from "@wavestep/pass-manager";
import * as workbench from "@wavestep/workbench";
import { configure, loadSource, readCalls, readGraph, readKiss2, runPipeline, scheduleGraph, simulate } from "wavestep";
import type { LoadOptions } from "wavestep";
import { arrayLengths } from "../../packages/frontends/dist/c/array-lengths.js";
import { readPragmas } from "../../packages/frontends/dist/c/pragmas.js";
import { readDesignList } from "../../packages/wavestep/dist/compare/design-list.js";

export interface Reader {
  /** Files that it accepts. */
  readonly samples: readonly string[];
  /** Files that must lie beside a mutant. */
  readonly companions?: readonly string[];
  /** Takes a file as far as a checked design, or as far as there is anything to check. */
  read(file: string): unknown;
}

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

function filesIn(folder: string, ending = ""): string[] {
  const names = readdirSync(pathOf(folder)).filter((name) => name.endsWith(ending));
  return names.sort().map((name) => join(pathOf(folder), name));
}

const designs = "../../test-designs";
const hal = pathOf(`${designs}/graphs/hal.dot`);
const target = loadTarget("unit");

const irOf = (file: string): Design => parseIr(readTextFile(file), file);
const sampleIr = (name: string): Design => irOf(pathOf(`samples/${name}.ir`));

/** What a front end has made must be legal, so the checker's refusal of it is a fault. */
async function lower(file: string, options?: LoadOptions): Promise<Design> {
  const source = await loadSource([file], options);
  const design = source.design();
  source.warnings();
  try {
    checkDesign(design, target);
  } catch (cause) {
    throw new Error(`the front end made an illegal design: ${messageOf(cause)}`, { cause });
  }
  return design;
}

async function run(design: Design, passes: readonly unknown[], target = "unit"): Promise<unknown> {
  const { pipeline, registry } = await configure({ pipeline: { version: 1, passes }, target });
  return runPipeline(design, pipeline, registry);
}

/** The format goes to a call of `printf`, which is then run. */
async function print(file: string): Promise<unknown> {
  const bytes = [...readFileSync(file), 0].map((byte) => `\\${byte.toString(16).padStart(2, "0")}`);
  const operands = "i32 -7, i32 255, ptr @text, i64 -1, double 1.5";
  const lines = [
    `@format = constant [${bytes.length} x i8] c"${bytes.join("")}"`,
    '@text = global [3 x i8] c"ab\\00"',
    `define void @f() {\n  call i32 (ptr, ...) @printf(ptr @format, ${operands})\n  ret void\n}`,
  ];
  writeFileSync(`${file}.ll`, lines.join("\n"));
  return simulate(await lower(`${file}.ll`), [{}]);
}

function showComparison(file: string): string[] {
  const comparison = workbench.readComparison(file);
  const { printText, printCsv, printMeansCsv, printJson, printLatex, printMarkdown } = workbench;
  return [printText, printCsv, printMeansCsv, printJson, printLatex, printMarkdown].map((it) => it(comparison));
}

const checkIr = (file: string): void => checkDesign(irOf(file), target);
const schedule = (file: string): unknown => scheduleGraph(readGraph(file));
const vhdl = [...filesIn("samples/vhdl"), ...filesIn(`${designs}/vhdl`, ".vhd")];

/** No sample names a plug-in or a command, and no mutant pipeline is run, so a mutant can start nothing. */
export const readers: Readonly<Record<string, Reader>> = {
  behaviour: { samples: filesIn("samples/behaviour"), read: checkIr },
  schedule: { samples: filesIn("samples/schedule"), read: checkIr },
  llvm: { samples: filesIn("samples/llvm"), read: lower },
  vhdl: {
    samples: vhdl,
    read: (file) => lower(file, { timing: /waits|histogram/.test(basename(file)) ? "free" : undefined }),
  },
  irsyd: { samples: [...filesIn("samples/irsyd"), ...filesIn(`${designs}/irsyd`, ".irsyd")], read: lower },
  pragmas: { samples: filesIn("samples/pragmas"), read: (file) => readPragmas(readFileSync(file, "utf8")) },
  declarations: {
    samples: filesIn("samples/declarations"),
    read: (file) => arrayLengths(readFileSync(file, "utf8"), "filter"),
  },
  format: { samples: filesIn("samples/format"), read: print },
  dot: { samples: [...filesIn("samples/dot"), hal], read: schedule },
  graphml: {
    samples: filesIn("samples/graphml"),
    companions: filesIn("samples/graphml"),
    read: (file) => schedule(file.replace(/RM\.xml$/, ".graphml")),
  },
  ssp: { samples: filesIn("samples/ssp"), read: schedule },
  graph: { samples: filesIn("samples/graph"), read: schedule },
  kiss2: { samples: filesIn("samples/kiss2"), read: (file) => checkDesign(netlistOfTable(readKiss2(file)), target) },
  pipeline: {
    samples: filesIn("samples/pipeline"),
    async read(file) {
      const { pipeline, registry } = await configure({ pipeline: file });
      return planSteps(pipeline.steps, "behaviour", registry);
    },
  },
  target: {
    samples: [...filesIn("samples/target"), pathOf(`${designs}/round.target.json`)],
    read: (file) => run(sampleIr("behaviour/arrays"), ["list"], file),
  },
  inputs: {
    samples: filesIn("samples/inputs"),
    read: (file) => readCalls(file, signatureOf(sampleIr("behaviour/storage"))),
  },
  pins: {
    samples: filesIn("samples/pins"),
    read: (pins) => run(sampleIr("schedule/loop"), [{ pass: "first-fit-binder", pins }]),
  },
  mapping: {
    samples: filesIn("samples/mapping"),
    read: (file) => run(sampleIr("behaviour/arrays"), [{ pass: "memory-mapping", file }]),
  },
  solution: {
    samples: filesIn("samples/solution"),
    read: (path) => scheduleGraph(readGraph(hal), { scheduler: "external", schedulerOptions: { path } }),
  },
  list: {
    samples: filesIn("samples/list"),
    companions: [hal, pathOf(`${designs}/gcd.c`), pathOf(`${designs}/gcd.inputs.json`)],
    read: (file) => readDesignList(file, () => undefined),
  },
  comparison: { samples: filesIn("samples/comparison"), read: showComparison },
};
