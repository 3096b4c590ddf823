import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { JsonInput, parseIr, printDesign, readTextFile, signatureOf, WavestepError } from "@wavestep/ir";
import { readPipeline, runPipeline, type Registry } from "@wavestep/pass-manager";
import { parseCall } from "@wavestep/simulator";

/** The file tests in a folder and below it: each `NAME.ir`, beside which `NAME.expected` stands. */
export function fileTestsIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ir") && !name.includes("node_modules"))
    .sort()
    .map((name) => join(folder, name));
}

/**
 * Runs a file of IR through the passes that its comments name, and gives what came out beside what should have.
 *
 *     ; passes: "inline", { "pass": "list", "priority": "mobility" }
 *     ; target: { "units": { "mul": 1 } }
 *     ; call: 12, 18
 *
 * Only `passes` is needed. Each `call` is made after every pass, and must give the same outcome. What comes out is the
 * IR without its first two lines, or only the machines of a schedule, or an error's message.
 */
export async function runFileTest(file: string, registry: Registry): Promise<{ actual: string; expected: string }> {
  const text = readTextFile(file);
  const expected = readTextFile(file.replace(/\.ir$/, ".expected"));
  const settings = (key: string): string[] =>
    [...text.matchAll(new RegExp(`^; ${key}:(.*)$`, "gm"))].map(([, value = ""]) => value);
  const [target = "{}"] = settings("target");
  const description = JsonInput.parse(
    `{ "version": 1, "target": ${target}, "passes": [${settings("passes").join()}] }`,
    file,
  );
  const pipeline = await readPipeline(description, registry);
  try {
    const design = parseIr(text, basename(file));
    const calls = settings("call").map((list) => parseCall(list, signatureOf(design)));
    const result = await runPipeline(design, pipeline, registry, { checkEach: { calls } });
    const printed = printDesign(result.design, { locations: false });
    return {
      actual: printed.replace(result.design.form === "schedule" ? /^.*?\n(?=machine )/s : /^wavestep .*\n.*\n\n/, ""),
      expected,
    };
  } catch (error) {
    if (error instanceof WavestepError) return { actual: `error: ${error.message}\n`, expected };
    throw error;
  }
}
