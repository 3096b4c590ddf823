import { closest, distance } from "fastest-levenshtein";

/** A place in a file that the user wrote. Lines and columns count from 1; 0 means unknown. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export function formatLocation({ file, line, column }: Location): string {
  return [file, ...[line, column].filter((part) => part > 0)].join(":");
}

export function wholeFile(file: string): Location {
  return { file, line: 0, column: 0 };
}

/** The place for what a text lacks. */
export function startOfFile(file: string): Location {
  return { file, line: 1, column: 0 };
}

/** Bad input or a failed check. Its message is complete, so it is shown without a stack trace. */
export class WavestepError extends Error {
  override readonly name: string = "WavestepError";

  constructor(
    readonly reason: string,
    readonly location?: Location,
    options?: ErrorOptions,
  ) {
    super(location ? `${formatLocation(location)}: ${reason}` : reason, options);
  }
}

/** A checker has refused what a pass made. */
export class WrongResultError extends WavestepError {}

/** Something that the user asked for and did not get. */
export interface Warning {
  readonly text: string;
  readonly location?: Location;
}

export function demand(condition: boolean, reason: string, location?: Location): asserts condition {
  if (!condition) throw new WavestepError(reason, location);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The end of an "unknown name" message: the nearest known name if one is near, or else all of them. */
export function suggest(name: string, known: Iterable<string>): string {
  const candidates = [...new Set(known)];
  if (candidates.length === 0) return "there are none";
  const nearest = closest(name.toLowerCase(), candidates);
  const isNear = distance(name.toLowerCase(), nearest) <= Math.max(2, name.length / 3);
  const listed = candidates.length > 30 ? [...candidates.slice(0, 30), "and others"] : candidates;
  return isNear ? `did you mean "${nearest}"?` : `choose from ${listed.join(", ")}`;
}

/** Unwraps what an invariant guarantees. A failure is a fault in the compiler or a plug-in, not in the input. */
export function present<T>(value: T | undefined, what = "a value"): T {
  if (value === undefined) throw new Error(`expected ${what}, but found none`);
  return value;
}
