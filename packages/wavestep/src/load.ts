import { extname } from "node:path";
import {
  graphEndings,
  isGraphFile,
  loadSource as loadInLanguages,
  type Language,
  type LoadOptions,
  type Source,
} from "@wavestep/frontends";
import { demand, wholeFile, type Module, type Schedule } from "@wavestep/ir";
import { runPipeline } from "@wavestep/pass-manager";
import { configure } from "./configure.js";

const irsyd: Language = {
  endings: [".irsyd"],
  standsAlone: true,
  async read([file], options) {
    const { readIrsyd } = await import("@wavestep/irsyd");
    return { ...readIrsyd(file, options), warnings: () => [] };
  },
};

export const designEndings: readonly string[] = [".c", ".ll", ".vhd", ".vhdl", ...irsyd.endings, ".ir"];

export function isDesignFile(file: string): boolean {
  return designEndings.includes(extname(file).toLowerCase());
}

export function demandDesignOrGraph(file: string): void {
  const endings = [...graphEndings, ...designEndings];
  const reason = `the kind of this file is unknown: its name must end in ${endings.slice(0, -1).join(", ")} or ${endings.at(-1)}`;
  demand(isDesignFile(file) || isGraphFile(file), reason, wholeFile(file));
}

/** Reads a design from the files of one language, which their names' endings tell. */
export function loadSource(files: readonly string[], options?: LoadOptions): Promise<Source> {
  return loadInLanguages(files, options, [irsyd]);
}

/**
 * Writes a design as IRSYD, which has no arithmetic on pointers. So a design that still has objects is first changed by
 * the default pipeline, as far as `memory-assignment`.
 */
export async function toIrsyd(design: Module | Schedule): Promise<string> {
  const { needsMemories, writeIrsyd } = await import("@wavestep/irsyd");
  if (needsMemories(design)) {
    const { pipeline, registry } = await configure();
    const last = pipeline.steps.findIndex((step) => "pass" in step && step.pass.name === "memory-assignment");
    await runPipeline(design, { ...pipeline, steps: pipeline.steps.slice(0, last + 1) }, registry);
  }
  return writeIrsyd(design);
}
