import { messageOf, WavestepError } from "@wavestep/ir";

export type Verdict = "accepted" | "refused" | { readonly fault: string };

const slips: readonly unknown[] = [Error, TypeError, RangeError, SyntaxError, ReferenceError];

/** A reading must give a result, or a diagnostic with a line. `text` is what is read. */
export async function judge(read: () => unknown, text: string): Promise<Verdict> {
  try {
    await read();
    return "accepted";
  } catch (error) {
    const fault = faultOf(error, text);
    return fault === undefined ? "refused" : { fault };
  }
}

function faultOf(error: unknown, text: string): string | undefined {
  if (!(error instanceof WavestepError)) return internal(error);
  // The pass manager, for one, reports a slip as a diagnostic.
  for (let { cause }: Error = error; cause instanceof Error; cause = cause.cause)
    if (slips.includes(cause.constructor)) return internal(cause);
  const { location, reason } = error;
  if (!location?.file || !(location.line >= 1)) return `no line: ${reason}`;
  const [leak] = /\b(undefined|NaN)\b|\[object |\[native code/.exec(reason) ?? [];
  return leak === undefined || text.includes(leak) ? undefined : `a garbled message: ${reason}`;
}

function internal(error: unknown): string {
  const [place = "unknown"] = /(?<=\/packages\/).*?:\d+/.exec(error instanceof Error ? `${error.stack}` : "") ?? [];
  return `an internal error at ${place}: ${messageOf(error)}`;
}
