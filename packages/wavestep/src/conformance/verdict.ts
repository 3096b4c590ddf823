import { messageOf, WavestepError, WrongResultError } from "@wavestep/ir";

/** What a pass can fail. */
export type Check =
  /** It threw something other than a `WavestepError`. */
  | "crash"
  /** It ended its thread: it exited, ran out of memory, or threw from a timer. */
  | "exit"
  | "time limit"
  /** A checker rejects what it made. */
  | "legality"
  /** The passes after it cannot take what it made. */
  | "later passes"
  | "equivalence"
  /** A simulator rejects the text that it printed, or gets other outcomes or cycles from that. */
  | "text"
  | "determinism"
  | "preserved analyses"
  /** It changed a design and said that it had not. */
  | "changes"
  /** It says that it has proved a bound, and a schedule beats that. */
  | "bounds";

export interface Failed {
  readonly outcome: "failed";
  readonly check: Check;
  readonly reason: string;
  /** What ran the text. */
  readonly simulator?: string;
}

/** What became of a case. One is skipped if it went wrong before the pass had run. */
export type Verdict =
  | { readonly outcome: "passed"; readonly isUnchanged?: boolean; readonly unchecked?: string }
  | { readonly outcome: "refused" | "skipped"; readonly reason: string }
  | Failed;

/** Ends a trial from within a pipeline. It is a `WavestepError`, so that the pass manager lets it through. */
export class Fault extends WavestepError {
  constructor(
    readonly check: Check,
    reason: string,
  ) {
    super(reason);
  }
}

export function failed(check: Check, error: unknown): Failed {
  return { outcome: "failed", check: error instanceof Fault ? error.check : check, reason: messageOf(error) };
}

/**
 * Judges an error that came out of a pass's own run. The drivers of graph and loop schedulers check a solution within
 * that run, and a slip of the pass's own reaches here as the cause of an error that says that it failed.
 */
export function verdictOnThrow(error: unknown): Verdict {
  if (!(error instanceof WavestepError)) return failed("crash", error);
  if (error instanceof WrongResultError) return failed("legality", error);
  const isSlip = error.cause !== undefined && /^the pass "[^"]*".* failed: /.test(error.reason);
  return isSlip ? failed("crash", error) : { outcome: "refused", reason: error.reason };
}
