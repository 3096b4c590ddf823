import { createHash } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MissingProgram } from "@wavestep/backends";
import { messageOf, WavestepError, WrongResultError } from "@wavestep/ir";
import {
  loadSource,
  simulate,
  synthesise,
  verify,
  z,
  type Configuration,
  type Hdl,
  type Outcome,
  type Source,
} from "wavestep";
import type { Setup } from "./rotation.js";

export const verdictSchema = z.object({
  outcome: z.enum(["agrees", "wrong result", "crash", "refused", "over budget", "skipped"]),
  message: z.string().optional(),
  cycles: z.number().optional(),
});

export type Verdict = z.output<typeof verdictSchema>;

const calls = [{}];
const maxCycles = 1_000_000;

/**
 * Synthesises a C program that needs no input, and compares the hardware with its run as WebAssembly. Clang's output has
 * the name of its file, so that is a digest of the text, and a later campaign finds the output cached.
 */
export async function judge(
  text: string,
  configuration: Configuration,
  simulator: Setup["simulator"],
): Promise<Verdict> {
  const file = join(tmpdir(), `wavestep-${createHash("sha256").update(text).digest("hex")}.c`);
  await writeFile(file, text);
  const verdict = await judgeFile(file, configuration, simulator).catch(verdictOnError);
  await rm(file, { force: true });
  return { ...verdict, message: verdict.message?.replaceAll(file, "program.c") };
}

async function judgeFile(file: string, configuration: Configuration, simulator: Setup["simulator"]): Promise<Verdict> {
  const source = await loadSource([file]);
  let expected: Outcome[];
  try {
    expected = await source.reference(calls, { maxCycles: 0 });
  } catch (error) {
    if (isEndless(error)) return { outcome: "skipped", message: "its reference did not end within a second" };
    return { outcome: "crash", message: messageOf(error) };
  }
  const { hdl } = await synthesise(source.design(), configuration);
  return compare({ ...source, reference: async () => expected }, hdl, simulator);
}

async function compare(source: Source, hdl: Hdl, simulator: Setup["simulator"]): Promise<Verdict> {
  try {
    const { mismatch, outcomes } = await verify(source, hdl, calls, { simulator, maxCycles });
    return { outcome: mismatch ? "wrong result" : "agrees", message: mismatch, cycles: outcomes[0]?.cycles };
  } catch (error) {
    if (!(error instanceof WavestepError) || error instanceof MissingProgram) throw error;
    return { outcome: isEndless(error) && isLong(source) ? "over budget" : "wrong result", message: error.message };
  }
}

/** Tells a program that needs many cycles from hardware that hangs. */
function isLong(source: Source): boolean {
  try {
    simulate(source.design(), calls, { maxCycles: maxCycles / 1000 });
    return false;
  } catch (error) {
    return isEndless(error);
  }
}

function isEndless(error: unknown): boolean {
  return error instanceof WavestepError && error.reason.includes("did not end");
}

/** A refusal is deliberate. A pass that throws anything else, or makes what a checker rejects, has crashed. */
function verdictOnError(error: unknown): Verdict {
  const isRefusal =
    error instanceof WavestepError &&
    !(error instanceof WrongResultError) &&
    (error.cause === undefined || error.cause instanceof WavestepError);
  return { outcome: isRefusal ? "refused" : "crash", message: messageOf(error) };
}
