import { existsSync } from "node:fs";
import type { Source } from "@wavestep/frontends";
import { demand, isScalarInput, type Signature } from "@wavestep/ir";
import type { Workload } from "@wavestep/pass-manager";
import { parseCall, readCalls, type Call } from "@wavestep/simulator";
import { randomSteps } from "./random-steps.js";

/** Where a design's calls come from. With neither `inputs` nor `args`, they are in a file beside its source. */
export interface CallOptions {
  /** A file of calls. */
  readonly inputs?: string;
  /** The arguments of each of some calls, as in "12,18". */
  readonly args?: readonly string[];
  /** The cycles after which a call is taken to be endless. */
  readonly maxCycles?: number;
}

export interface StepOptions {
  /** How many random steps a stepped design gets. */
  readonly random?: number;
  readonly seed?: number;
}

export interface GivenCalls {
  /** Undefined if the top has arguments and nothing gives them. */
  readonly calls: readonly Call[] | undefined;
  /** Undefined unless the calls are typical, and so fit for a profile. */
  readonly workload: Workload | undefined;
}

const defaultSteps = 200;
export const defaultSeed = 1;

export function callsFor(
  files: readonly string[],
  signature: Signature,
  options: CallOptions & { readonly top?: string },
): GivenCalls {
  const given = readGiven(files, signature, options);
  const calls = given ?? (signature.arguments.some(isScalarInput) ? undefined : [{}]);
  const typical = signature.arguments.length === 0 ? calls : given;
  return { calls, workload: typical && { calls: typical, maxCycles: options.maxCycles } };
}

function readGiven(
  [file = ""]: readonly string[],
  signature: Signature,
  { args, inputs, top }: CallOptions & { readonly top?: string },
): Call[] | undefined {
  const given = [
    ...(inputs === undefined ? [] : readCalls(inputs, signature)),
    ...(args ?? []).map((list) => parseCall(list, signature)),
  ];
  if (given.length > 0) return given;
  const beside = file.replace(/\.\w+$/, ".inputs.json");
  return existsSync(beside) && fits(beside, signature, top) ? readCalls(beside, signature) : undefined;
}

/** The file beside a source is for its usual top. With `--top`, it may be for another. */
function fits(file: string, signature: Signature, top: string | undefined): boolean {
  try {
    return top === undefined || readCalls(file, signature).length > 0;
  } catch {
    return false;
  }
}

/** Random steps follow those that the options give, and take the place of a file beside the source. */
export function withRandomSteps(
  source: Source,
  signature: Signature,
  given: readonly Call[] | undefined,
  { random, seed = defaultSeed, inputs, args }: CallOptions & StepOptions,
): readonly Call[] | undefined {
  demand(random === undefined || signature.stepping !== undefined, "--random makes steps, and this design is called");
  const isExplicit = inputs !== undefined || args !== undefined;
  const isGiven = isExplicit || (given !== undefined && signature.arguments.some(isScalarInput));
  if (!signature.stepping || (random === undefined && isGiven)) return given;
  return [...(isExplicit ? (given ?? []) : []), ...randomSteps(source, random ?? defaultSteps, seed)];
}
