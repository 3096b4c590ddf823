import {
  demand,
  isScalarInput,
  limits,
  WavestepError,
  type Argument,
  type Edge,
  type Location,
  type ScalarType,
  type Signature,
  type Transition,
} from "@wavestep/ir";

/**
 * The inputs of one call of a design, or of one step of a stepped design, by argument name. What is left out, of a call
 * or of an array, is 0. A source has the words that it offers during the call.
 */
export type Call = Readonly<Record<string, bigint | readonly bigint[]>>;

/** What one call did. Numbers have the signs that the signature gives them. */
export interface Outcome {
  readonly result: bigint | undefined;
  /**
   * The final contents of each array and reference, the words that each sink has got and that each source has left, and
   * what each output pin shows as the step ends.
   */
  readonly outputs: Readonly<Record<string, readonly bigint[]>>;
  /** One character to a byte. */
  readonly printed: string;
  /** Clock cycles from the start to the result, in the forms that have a clock. */
  readonly cycles?: number;
  /**
   * Whether the call never returned, because all its threads were blocked. No other call can follow it. How far
   * it has read its sources then depends on its timing, so they are left out.
   */
  readonly isBlocked?: boolean;
}

export interface RunOptions {
  /** A call that takes more cycles than this is taken to be endless. */
  readonly maxCycles?: number;
  /** The seed by which the streams of a netlist or of HDL stall at random. Without one they never do. */
  readonly stalls?: number;
  /** Told of each access that is misaligned or outside its storage. That is defined in the IR, but not in C. */
  readonly onStrayAccess?: (location: Location) => void;
  /** Told of each edge or transition that a behaviour or a schedule takes. */
  readonly onTaken?: (way: Edge | Transition) => void;
  /** Given the waveforms of a netlist or of HDL, as the pieces of a VCD file. */
  readonly onWaveform?: (piece: Uint8Array) => void;
}

export const defaultMaxCycles = 20_000_000;

/** The bits of each scalar of an argument. */
export function bitsOf(call: Call, { name, kind, width, length }: Argument): bigint[] {
  const given = Object.hasOwn(call, name) ? [call[name] ?? []].flat() : [];
  const count = kind === "source" ? given.length : kind === "sink" ? 0 : length;
  return Array.from({ length: count }, (_, index) => BigInt.asUintN(width, given[index] ?? 0n));
}

/** Makes the calls in turn. */
export function eachCall(calls: readonly Call[], make: (call: Call) => Outcome): Outcome[] {
  return calls.map((call, index) => {
    const outcome = make(call);
    const reason = `call ${index + 1} never returns, since all its threads are blocked, so no other call can follow it`;
    demand(!outcome.isBlocked || index === calls.length - 1, reason);
    return outcome;
  });
}

export function numberOf(bits: bigint, { width, signed }: ScalarType): bigint {
  return signed ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits);
}

/** Reads the result and the arguments that a call may have changed, as the signature says. */
export function readOutputs(
  signature: Signature,
  result: bigint | undefined,
  contentsOf: (argument: Argument) => readonly bigint[],
  isBlocked = false,
): Pick<Outcome, "result" | "outputs" | "isBlocked"> {
  const outputs = signature.arguments
    .filter((argument) => !isScalarInput(argument) && !(isBlocked && argument.kind === "source"))
    .map((argument): [string, bigint[]] => [
      argument.name,
      contentsOf(argument).map((bits) => numberOf(bits, argument)),
    ]);
  if (isBlocked) return { result: undefined, outputs: Object.fromEntries(outputs), isBlocked };
  return { result: signature.result && numberOf(result ?? 0n, signature.result), outputs: Object.fromEntries(outputs) };
}

/** The first difference between two runs of the same calls, or undefined if there is none. Cycles may differ. */
export function firstDifference(
  expected: readonly Outcome[],
  actual: readonly Outcome[],
  signature?: Signature,
): string | undefined {
  if (actual.length !== expected.length) return `${actual.length} calls ended, not ${expected.length}`;
  for (const [index, wanted] of expected.entries()) {
    const difference = differenceIn(wanted, actual[index] ?? wanted, signature);
    const place = `${signature?.stepping ? "step" : "call"} ${index + 1}`;
    if (difference) return expected.length > 1 ? `in ${place}, ${difference}` : difference;
  }
  return undefined;
}

function differenceIn(expected: Outcome, actual: Outcome, signature?: Signature): string | undefined {
  if (actual.isBlocked !== expected.isBlocked)
    return actual.isBlocked
      ? "all threads are blocked, and the call should return"
      : "the call returns, and should not";
  if (actual.result !== expected.result) return `the result is ${actual.result}, not ${expected.result}`;
  for (const [name, wanted] of Object.entries(expected.outputs)) {
    const given = actual.outputs[name] ?? [];
    const index = wanted.slice(0, given.length).findIndex((number, at) => number !== given[at]);
    const word = signature?.stepping ? name : wanted.length > 1 ? `${name}[${index}]` : `*${name}`;
    if (index >= 0) return `${word} is ${given[index]}, not ${wanted[index]}`;
    if (given.length !== wanted.length) return `${name} ends with ${given.length} words, not ${wanted.length}`;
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
