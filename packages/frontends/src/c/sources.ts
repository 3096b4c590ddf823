import { realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { readTextFile, WavestepError } from "@wavestep/ir";

const includePattern = /(^[ \t]*#[ \t]*include[ \t]*|__has_include[ \t]*\([ \t]*)(?:"([^"\n]+)"|<([^>\n]+)>)/gm;

/**
 * The files that one translation unit may read, for a Clang that sees no disk. Each is decoded, and stands under a
 * plain name of its own, with its includes rewritten to match and a `#line` that gives back the name that the user
 * knows.
 */
export class Sources {
  readonly files: Record<string, string> = {};
  readonly main: string;
  readonly #names = new Map<string, string>();
  readonly #unread: string[] = [];

  constructor(
    file: string,
    private readonly includeFolders: readonly string[],
  ) {
    readTextFile(file);
    this.main = this.#nameFor(file);
    this.#readAll();
  }

  /** Adds a file whose name only the preprocessor could compute. Returns whether it exists and was missing. */
  addComputed(spelling: string, includer: string): boolean {
    const file = this.#find(spelling, includer);
    const key = spelling
      .split("/")
      .filter((part) => !/^\.{0,2}$/.test(part))
      .join("/");
    if (file === undefined || key in this.files) return false;
    this.files[key] = `#include "/${this.#nameFor(file)}"\n`;
    this.#readAll();
    return true;
  }

  #nameFor(file: string): string {
    const identity = realpathSync(file);
    if (!this.#names.has(identity)) this.#unread.push(file);
    const name = this.#names.get(identity) ?? `source-${this.#names.size}.c`;
    this.#names.set(identity, name);
    return name;
  }

  #readAll(): void {
    for (let file = this.#unread.shift(); file !== undefined; file = this.#unread.shift()) {
      const includer = file;
      const text = readIncluded(file).replace(
        includePattern,
        (whole, directive: string, quoted?: string, angled?: string) => {
          const found = this.#find(quoted ?? angled ?? "", quoted === undefined ? undefined : includer);
          return found === undefined ? whole : `${directive}"/${this.#nameFor(found)}"`;
        },
      );
      this.files[this.#nameFor(file)] = `#line 1 ${JSON.stringify(file)}\n${text}\n`;
    }
  }

  #find(spelling: string, includer: string | undefined): string | undefined {
    const path = spelling.replaceAll("\\", "/");
    const folders = includer === undefined ? this.includeFolders : [dirname(includer), ...this.includeFolders];
    return (isAbsolute(path) ? [path] : folders.map((folder) => join(folder, path))).find(isFile);
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** An include may stand under a false condition, so a file that cannot be read is an error only if Clang reaches it. */
function readIncluded(file: string): string {
  try {
    return readTextFile(file);
  } catch (error) {
    if (error instanceof WavestepError) return `#error ${error.reason}`;
    throw error;
  }
}
