import {
  demand,
  limits,
  WavestepError,
  type Argument,
  type Edge,
  type Location,
  type ScalarType,
  type Signature,
  type Transition,
} from "@wavestep/ir";

/** The inputs of one call of a design, by argument name. What is left out, of a call or of an array, is 0. */
export type Call = Readonly<Record<string, bigint | readonly bigint[]>>;

/** What one call did. Numbers have the signs that the signature gives them. */
export interface Outcome {
  readonly result: bigint | undefined;
  /** The final contents of each array and reference argument. */
  readonly outputs: Readonly<Record<string, readonly bigint[]>>;
  /** One character to a byte. */
  readonly printed: string;
  /** Clock cycles from the start to the result, in the forms that have a clock. */
  readonly cycles?: number;
}

export interface RunOptions {
  /** A call that takes more cycles than this is taken to be endless. */
  readonly maxCycles?: number;
  /** Told of each access that is misaligned or outside its storage. That is defined in the IR, but not in C. */
  readonly onStrayAccess?: (location: Location) => void;
  /** Told of each edge or transition that a behaviour or a schedule takes. */
  readonly onTaken?: (way: Edge | Transition) => void;
  /** Given the waveforms of a netlist or of HDL, as the pieces of a VCD file. */
  readonly onWaveform?: (piece: Uint8Array) => void;
}

export const defaultMaxCycles = 20_000_000;

/** The bits of each scalar of an argument. */
export function bitsOf(call: Call, { name, width, length }: Argument): bigint[] {
  const given = Object.hasOwn(call, name) ? [call[name] ?? []].flat() : [];
  return Array.from({ length }, (_, index) => BigInt.asUintN(width, given[index] ?? 0n));
}

export function numberOf(bits: bigint, { width, signed }: ScalarType): bigint {
  return signed ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits);
}

/** Reads the result and the arguments that a call may have changed, as the signature says. */
export function readOutputs(
  signature: Signature,
  result: bigint | undefined,
  contentsOf: (argument: Argument) => readonly bigint[],
): Pick<Outcome, "result" | "outputs"> {
  const outputs = signature.arguments
    .filter(({ kind }) => kind !== "value")
    .map((argument): [string, bigint[]] => [
      argument.name,
      contentsOf(argument).map((bits) => numberOf(bits, argument)),
    ]);
  return { result: signature.result && numberOf(result ?? 0n, signature.result), outputs: Object.fromEntries(outputs) };
}

/** The first difference between two runs of the same calls, or undefined if there is none. Cycles may differ. */
export function firstDifference(expected: readonly Outcome[], actual: readonly Outcome[]): string | undefined {
  if (actual.length !== expected.length) return `${actual.length} calls ended, not ${expected.length}`;
  for (const [index, wanted] of expected.entries()) {
    const difference = differenceIn(wanted, actual[index] ?? wanted);
    if (difference) return expected.length > 1 ? `in call ${index + 1}, ${difference}` : difference;
  }
  return undefined;
}

function differenceIn(expected: Outcome, actual: Outcome): string | undefined {
  if (actual.result !== expected.result) return `the result is ${actual.result}, not ${expected.result}`;
  for (const [name, wanted] of Object.entries(expected.outputs)) {
    const given = actual.outputs[name] ?? [];
    const index = wanted.findIndex((number, at) => number !== given[at]);
    if (index >= 0)
      return `${wanted.length > 1 ? `${name}[${index}]` : `*${name}`} is ${given[index]}, not ${wanted[index]}`;
  }
  if (actual.printed === expected.printed) return undefined;
  const linesOf = ({ printed }: Outcome): string[] => [...printed.split(/(?<=\n)/), ""];
  const [given, wanted] = [linesOf(actual), linesOf(expected)];
  const line = wanted.findIndex((text, at) => text !== given[at]);
  return `printed line ${line + 1} is ${JSON.stringify(given[line] ?? "")}, not ${JSON.stringify(wanted[line] ?? "")}`;
}

export function endlessError(spent: string, location?: Location): WavestepError {
  const where = location ? ", and was still running here" : "";
  return new WavestepError(
    `the simulation did not end within ${spent}${where}; --max-cycles raises the limit`,
    location,
  );
}

/** Collects what a call prints, up to the limit. */
export class Transcript {
  #text = "";

  write(text: string, location?: Location): void {
    this.#text += text;
    const reason = `the simulation has printed more than the limit of ${limits.printedBytes} bytes, and may never end`;
    demand(this.#text.length <= limits.printedBytes, reason, location);
  }

  /** Gives the text, and starts again. */
  take(): string {
    const text = this.#text;
    this.#text = "";
    return text;
  }
}
