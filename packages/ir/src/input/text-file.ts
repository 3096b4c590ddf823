import { AsyncLocalStorage } from "node:async_hooks";
import { existsSync, readFileSync, statSync, type Stats } from "node:fs";
import { messageOf, WavestepError, wholeFile, type Location } from "../diagnostics.js";
import { limits } from "../limits.js";

const reads = new AsyncLocalStorage<Set<string>>();

/** Does some work, and adds the text files that it reads to `files`, even if it fails. */
export function recordingReads<T>(files: Set<string>, work: () => T): T {
  return reads.run(files, work);
}

/** What is at a path, if anything. A name that no file can have, such as one that is too long, has nothing. */
export function entryAt(path: string): Stats | undefined {
  return existsSync(path) ? statSync(path) : undefined;
}

/** Reads a text file however it was saved: UTF-8, UTF-16 or Latin-1, with any byte-order mark and line ends. */
export function readTextFile(file: string): string {
  const fail = (reason: string): never => {
    throw new WavestepError(reason, wholeFile(file));
  };
  let bytes: Uint8Array | undefined;
  try {
    if (statSync(file).size <= limits.fileBytes) bytes = readFileSync(file);
  } catch (error) {
    const code = error instanceof Error && "code" in error ? error.code : undefined;
    fail(code === "ENOENT" ? "no such file" : code === "EISDIR" ? "is a folder, not a file" : messageOf(error));
  }
  reads.getStore()?.add(file);
  const text = decodeText(bytes ?? fail(`the file is larger than the limit of ${limits.fileBytes / 2 ** 20} MiB`));
  if (!text.includes("\0")) return text;
  const zero = text.indexOf("\0");
  throw new WavestepError("this is not a text file: it has a zero byte", locator(file, text.slice(0, zero))(zero));
}

function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  return text.replace(/^(\uFEFF|ï»¿)+/, "").replace(/\r\n?/g, "\n");
}

/** Every format that we read starts with ASCII, so UTF-16 without a mark shows as a zero byte. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}

/** Finds the line and column of offsets into a text. */
export function locator(file: string, text: string): (offset: number) => Location {
  const starts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? Infinity) <= offset) low = middle;
      else high = middle - 1;
    }
    return { file, line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  };
}
