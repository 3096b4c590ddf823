import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { limits, messageOf, WavestepError, wholeFile } from "@wavestep/ir";
import type * as Clang from "@yowasp/clang";
import { z } from "zod";
import { cached } from "./cache.js";
import { readPragmas } from "./pragmas.js";
import type { Sources } from "./sources.js";

const languageFlags = [
  "-std=gnu17",
  "-w",
  "-Wno-implicit-int",
  "-Wno-implicit-function-declaration",
  "-fno-caret-diagnostics",
  "-ferror-limit=1",
  `-fbracket-depth=${limits.nesting}`,
  "-D__SYNTHESIS__",
  "-I/",
];

/** Unoptimised IR. `-O0` would leave out the bodies of `inline` functions. */
const irFlags = [
  ...["-S", "-emit-llvm", "-O1", "-Xclang", "-disable-llvm-passes", "-Xclang", "-disable-lifetime-markers"],
  ...[
    "-fwrapv",
    // Without this, every loop is marked as one that must not be unrolled.
    "-funroll-loops",
    "-fno-strict-aliasing",
    "-femit-all-decls",
    "-g",
    "-fno-discard-value-names",
    "-fdebug-compilation-dir=.",
  ],
];

const manifest = join(createRequire(import.meta.url).resolve("@yowasp/clang"), "../../package.json");
const clangVersion = z.object({ version: z.string() }).parse(JSON.parse(readFileSync(manifest, "utf8"))).version;

/** Clang's refusal, with what it wrote. */
class ClangFailure extends Error {}

let loaded: ReturnType<typeof loadClang> | undefined;

/**
 * Clang is 75 MB of WebAssembly, of which a run uses little and briefly. Left alone, V8 would spend longer on
 * validating all of it, and on optimising what has barely run, than Clang spends on the C.
 */
async function loadClang(): Promise<typeof Clang> {
  const module = await import("@yowasp/clang");
  setFlagsFromString("--wasm-lazy-validation");
  setFlagsFromString("--wasm-tiering-budget=200000000");
  await module.runLLVM(undefined, {}, { fetchProgress: () => undefined });
  return module;
}

/**
 * Runs Clang, which is loaded only if the cache lacks the result. It gives the file "output", or else what it printed.
 */
export async function clang(flags: readonly string[], files: Readonly<Record<string, string>>): Promise<Buffer> {
  return cached([clangVersion, flags, files], async () => {
    const { commands, Exit } = await (loaded ??= loadClang());
    const [printed, complaints]: [Buffer[], Buffer[]] = [[], []];
    const into = (chunks: Buffer[]) => (bytes: Uint8Array | null) => void (bytes && chunks.push(Buffer.from(bytes)));
    try {
      const options = { stdout: into(printed), stderr: into(complaints), decodeASCII: false };
      const output = (await commands.clang([...flags], treeOf(files), options))?.output;
      return output instanceof Uint8Array ? output : Buffer.concat(printed);
    } catch (cause) {
      const crash = `error: Clang gave up (${messageOf(cause)}); an expression or a statement may be nested too deeply`;
      throw new ClangFailure(`${Buffer.concat(complaints).toString()}\n${cause instanceof Exit ? "" : crash}`, {
        cause,
      });
    }
  });
}

function treeOf(files: Readonly<Record<string, string>>): Clang.Tree {
  const root: Clang.Tree = {};
  for (const [path, text] of Object.entries(files)) {
    const parts = path.split("/");
    const name = parts.pop() ?? path;
    let folder = root;
    for (const part of parts) {
      const child = (folder[part] ??= {});
      if (typeof child !== "string" && !(child instanceof Uint8Array)) folder = child;
    }
    folder[name] = text;
  }
  return root;
}

/** One C file with its includes and macros. */
export class TranslationUnit {
  constructor(
    readonly file: string,
    private readonly sources: Sources,
    private readonly macros: readonly string[],
  ) {}

  /** It is printed, because each write to a file of Clang's copies the whole file. */
  llvm(): Promise<string> {
    return this.#run([...irFlags, "-o", "-"]);
  }

  /** The declarations as Clang understood them, with macros expanded and array sizes computed. */
  declarations(): Promise<string> {
    return this.#run(["-fsyntax-only", "-Xclang", "-ast-print"]);
  }

  /** Clang drops the pragmas that it does not know, but its preprocessor prints them, and with that flag expands them. */
  async pragmas(): Promise<ReturnType<typeof readPragmas>> {
    const mayHaveAny = [...Object.values(this.sources.files), ...this.macros].some((text) =>
      /pragma(?!\s+once)/i.test(text),
    );
    return readPragmas(mayHaveAny ? await this.#run(["-E", "-fms-extensions"]) : "");
  }

  async #run(flags: readonly string[]): Promise<string> {
    const { sources } = this;
    const macros = this.macros.map((macro) => `-D${macro}`);
    try {
      return (await clang([...languageFlags, ...macros, ...flags, sources.main], sources.files)).toString();
    } catch (failure) {
      if (!(failure instanceof ClangFailure)) throw failure;
      const [, file, line, column, reason = failure.message.trim()] =
        /^(?:(.+):(\d+):(\d+): )?(?:[\w-]+: )?(?:fatal )?error: (.*)$/m.exec(failure.message) ?? [];
      const [, missing] = /^'(.+)' file not found/.exec(reason) ?? [];
      if (missing && file && sources.addComputed(missing, file)) return this.#run(flags);
      throw new WavestepError(
        reason,
        file ? { file, line: Number(line), column: Number(column) } : wholeFile(this.file),
      );
    }
  }
}
