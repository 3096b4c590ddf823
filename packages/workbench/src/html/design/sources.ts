import { statSync } from "node:fs";
import { basename } from "node:path";
import { readTextFile } from "@wavestep/ir";
import type { SourceFile } from "../browser/design/data.js";

const sourceEnding = /\.(c|h|inc|def|ll|vhdl?|irsyd|ir)$/i;

/** Where Clang has its own headers. It sees no disk, so any file that is there is another. */
const systemHeaders = "/usr/";

/**
 * The text of a file that a design's locations name. IR may name any file, and a report is made to be passed on, so a
 * file that the user did not give is read only if its name is that of a source.
 */
export function sourceFile(name: string, given: readonly string[]): SourceFile {
  const isGiven = given.includes(name);
  if (!isGiven && name.startsWith(systemHeaders) && name.includes("/include/")) return { name: basename(name) };
  try {
    return (isGiven || sourceEnding.test(name)) && statSync(name).isFile()
      ? { name, text: readTextFile(name) }
      : { name };
  } catch {
    return { name };
  }
}
