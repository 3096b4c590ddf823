import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { execute, inScratchFolder } from "@wavestep/backends";
import type { Source, SourceBench } from "@wavestep/frontends";
import { demand, lowBits, present, WavestepError, type Argument, type Signature } from "@wavestep/ir";
import { numberOf, type Call, type Outcome } from "@wavestep/simulator";

const copyName = (index: number): string => `source${index}.vhd`;

/** Runs a VHDL source itself, which owes nothing to the front end. Where it has a metavalue, the model's bit stands. */
export async function runInGhdl(
  source: Source,
  signature: Signature,
  steps: readonly Call[],
  modelled: readonly Outcome[],
): Promise<{ expected: Outcome[]; unknownSteps: number[] }> {
  const bench = source.bench?.(steps);
  demand(bench !== undefined, "GHDL can be the reference only for a source in VHDL");
  const samples = (await inScratchFolder([], (folder) => run(bench, folder))).map(bench.read);
  demand(samples.length === steps.length, `the source stops in GHDL after ${samples.length} of ${steps.length} steps`);
  const outputs = signature.arguments.filter(({ kind }) => kind === "output");
  const isKnown = ({ name, width }: Argument): boolean =>
    samples.some((sample) => sample.get(name)?.unknown !== lowBits(width));
  demand(
    outputs.length === 0 || outputs.some(isKnown),
    "the source's outputs are metavalues in every step, so there is nothing to compare",
  );
  const expected = samples.map((sample, step): Outcome => {
    const shown = [...sample].map(([name, { bits, unknown }]): [string, bigint[]] => {
      const pin = present(signature.arguments.find((it) => it.name === name));
      return [name, [numberOf(bits | (unknown & (modelled[step]?.outputs[name]?.[0] ?? 0n)), pin)]];
    });
    return { result: undefined, outputs: Object.fromEntries(shown), printed: "" };
  });
  const unknownSteps = samples.flatMap((sample, step) =>
    [...sample.values()].some(({ unknown }) => unknown) ? step + 1 : [],
  );
  return { expected, unknownSteps };
}

async function run(bench: SourceBench, folder: string): Promise<string[]> {
  const files = [...bench.files];
  // GHDL reads only Latin-1. Any other character can only be in a comment.
  for (const [index, [, text]] of files.entries())
    await writeFile(join(folder, copyName(index)), text.replace(/[^\t\n\f -~\xa0-\xff]/g, " "), "latin1");
  const explain = (error: unknown): string => {
    if (!(error instanceof WavestepError && error.reason.startsWith("ghdl failed:"))) throw error;
    return error.reason
      .slice("ghdl failed:".length)
      .replace(/source(\d+)\.vhd/g, (name, index) => files[Number(index)]?.[0] ?? name);
  };
  const complaints: string[] = [];
  for (const standard of standards) {
    const options = [`--std=${standard}`, "-fsynopsys", "-fexplicit", "-frelaxed", "-Wno-hide"];
    await writeFile(join(folder, "bench.vhd"), bench.text(standard), "latin1");
    try {
      await execute(["ghdl", "-i", ...options, ...files.map((_, index) => copyName(index)), "bench.vhd"], folder);
      await execute(["ghdl", "-m", ...options, bench.top], folder);
    } catch (error) {
      complaints.push(`as VHDL-${standard}:${explain(error)}`);
      continue;
    }
    const failure = await execute(
      ["ghdl", "-r", ...options, bench.top, "--ieee-asserts=disable", "--assert-level=none"],
      folder,
    ).then(() => undefined, explain);
    const lines = (await readFile(join(folder, bench.results), "latin1").catch(() => "")).split("\n").slice(0, -1);
    const when = lines.length === 0 ? "at power-up or in step 1" : `at the end of step ${lines.length} or in the next`;
    demand(failure === undefined, `the source itself fails in GHDL, ${when}; give inputs that it can take:${failure}`);
    return lines;
  }
  throw new WavestepError(`GHDL cannot analyse the source\n${complaints.join("\n")}`);
}

const standards: readonly Parameters<SourceBench["text"]>[0][] = ["93c", "08"];
