/** How the outside reads a bit vector. */
export interface ScalarType {
  readonly width: number;
  readonly signed: boolean;
}

/**
 * An argument of a top that is called: a scalar by `value`, a `reference` to one scalar, an `array` of them, or a stream
 * of them from a `source` or to a `sink`. A stepped design has only `input` and `output` pins.
 */
export interface Argument extends ScalarType {
  readonly name: string;
  readonly kind: "value" | "reference" | "array" | "source" | "sink" | "input" | "output";
  /** The number of scalars in an array. It is 1 for all else. */
  readonly length: number;
}

/**
 * A stepped design runs from power-up, and is never called. In a step, each of its processes runs to its next wait, and
 * then the signals take their new values. A step is one cycle of the source's clock.
 */
export interface Stepping {
  /** Whether a step must take exactly one cycle of the hardware, or may take more. */
  readonly timing: "fixed" | "free";
  /** The name of the clock's pin. */
  readonly clock: string;
}

/** What a caller sees of a design. It is the same in every form, so one set of inputs runs them all. */
export interface Signature {
  readonly arguments: readonly Argument[];
  readonly result: ScalarType | undefined;
  readonly stepping?: Stepping;
}

export function isStream({ kind }: Argument): boolean {
  return kind === "source" || kind === "sink";
}

/** Whether an argument is one number that the design only reads. */
export function isScalarInput({ kind }: Argument): boolean {
  return kind === "value" || kind === "input";
}

/** The bytes that one scalar of an argument takes in C's memory. */
export function strideOf({ width }: ScalarType): number {
  return width <= 64 ? 2 ** Math.ceil(Math.log2(Math.ceil(width / 8))) : 8 * Math.ceil(width / 64);
}
