import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { demand, messageOf, WavestepError, wholeFile } from "@wavestep/ir";

/** Where a command writes. */
export interface Terminal {
  out(text: string | Uint8Array): void;
  error(text: string): void;
  /** The width of the screen, if errors go to one. */
  readonly columns?: number;
}

/** JSON in which an integer past 2^53 is a string of digits, so that no reader rounds it. */
export function jsonText(value: unknown): string {
  const exact = (_: string, part: unknown): unknown =>
    typeof part !== "bigint" ? part : Number.isSafeInteger(Number(part)) ? Number(part) : `${part}`;
  return `${JSON.stringify(value, exact, 2)}\n`;
}

/** Writes all the files beside their places before it replaces any, so that a failure leaves the earlier ones whole. */
export function writeFiles(files: ReadonlyMap<string, string | Uint8Array>): void {
  const drafts = new Map<string, string>();
  let current = "";
  try {
    for (const [file, text] of files) {
      current = file;
      mkdirSync(dirname(file), { recursive: true });
      const existing = statSync(file, { throwIfNoEntry: false });
      demand(!existing?.isDirectory(), "it is a folder");
      if (!existing || existing.isFile()) drafts.set(file, `${file}.${process.pid}.tmp`);
      writeFileSync(drafts.get(file) ?? file, text);
    }
    for (const [file, draft] of drafts) renameSync(draft, (current = file));
  } catch (cause) {
    for (const draft of drafts.values()) rmSync(draft, { force: true });
    throw new WavestepError(`this cannot be written: ${messageOf(cause)}`, wholeFile(current), { cause });
  }
}
