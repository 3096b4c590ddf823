import { WavestepError, type Location } from "./diagnostics.js";

/** One `%` conversion of a C format string. */
export interface Conversion {
  /** Any of `-`, `+`, space, `#` and `0`. */
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** C's length modifier, such as `ll`. In the IR the operand's own width decides, and this is empty. */
  readonly length: string;
  readonly letter: string;
}

/** Splits a `printf` format into its literal text and its conversions. */
export function parseFormat(format: string, location?: Location): (string | Conversion)[] {
  const pattern =
    /[^%]+|%%|%([-+ #0]*)(\d{0,4})(?:\.(\d{0,3}))?(hh|h|ll|l|j|z|t)?([diuoxXcsfFeEgG])|%[^a-zA-Z]*[a-zA-Z]?/gy;
  return [...format.matchAll(pattern)].map(([text, flags = "", width, precision, length = "", letter]) => {
    if (text === "%%") return "%";
    if (!text.startsWith("%")) return text;
    if (letter === undefined) {
      throw new WavestepError(`the print conversion "${text}" is not supported`, location);
    }
    const digits = precision === undefined ? undefined : Number(precision);
    return { flags, width: Number(width), precision: digits, length, letter };
  });
}

export function formatConversion({ flags, width, precision, letter }: Conversion): string {
  return `%${flags}${width || ""}${precision === undefined ? "" : `.${precision}`}${letter}`;
}

/** Whether the conversion reads its operand as the 64 bits of a `double`. */
export function printsFloat({ letter }: Conversion): boolean {
  return "feg".includes(letter.toLowerCase());
}

/** Pairs a format's conversions with their operands, in order. */
export function formatPieces<T>(format: string, operands: readonly T[]): (string | [Conversion, T])[] {
  const remaining = [...operands];
  return parseFormat(format).map((piece) => {
    if (typeof piece === "string") return piece;
    const operand = remaining.shift();
    if (operand === undefined) throw new Error(`too few operands for the format ${JSON.stringify(format)}`);
    return [piece, operand];
  });
}
