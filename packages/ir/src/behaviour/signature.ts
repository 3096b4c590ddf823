/** How the outside reads a bit vector. */
export interface ScalarType {
  readonly width: number;
  readonly signed: boolean;
}

/** An argument of the top: a scalar by `value`, a `reference` to one scalar, or an `array` of them. */
export interface Argument extends ScalarType {
  readonly name: string;
  readonly kind: "value" | "reference" | "array";
  /** The number of scalars; 1 but for an array. */
  readonly length: number;
}

/** What a caller sees of a design. It is the same in every form, so one set of inputs runs them all. */
export interface Signature {
  readonly arguments: readonly Argument[];
  readonly result: ScalarType | undefined;
}

/** The bytes that one scalar of an argument takes in C's memory. */
export function strideOf({ width }: ScalarType): number {
  return width <= 64 ? 2 ** Math.ceil(Math.log2(Math.ceil(width / 8))) : 8 * Math.ceil(width / 64);
}
