import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { demand, messageOf, readTextFile, suggest, WavestepError, wholeFile, type Location } from "@wavestep/ir";
import { isPass, type Pass } from "./pass.js";

/** The passes that a pipeline may name. */
export class Registry {
  readonly #passes = new Map<string, Pass>();
  /** The plug-in that each outside pass came from. */
  readonly #origins = new Map<Pass, string>();
  readonly #loaded = new Set<string>();

  /** Plug-ins can import the `modules` by name without installing them, and so get the running compiler's own. */
  constructor(
    passes: Iterable<Pass>,
    private readonly modules: Readonly<Record<string, unknown>> = {},
  ) {
    for (const pass of passes) this.add(pass);
  }

  get passes(): Pass[] {
    return [...this.#passes.values()];
  }

  add(pass: Pass, location?: Location): void {
    const isNamed = typeof pass.name === "string" && /^[\w.@/-]+$/.test(pass.name);
    demand(isNamed, `a pass needs a name of letters, digits and hyphens, not ${JSON.stringify(pass.name)}`, location);
    demand((this.#passes.get(pass.name) ?? pass) === pass, `there is already a pass named "${pass.name}"`, location);
    this.#passes.set(pass.name, pass);
  }

  get(name: string, location?: Location): Pass {
    const pass = this.#passes.get(name);
    if (!pass) throw new WavestepError(`there is no pass "${name}"; ${suggest(name, this.#passes.keys())}`, location);
    return pass;
  }

  /** How a message names a pass. */
  describe(pass: Pass): string {
    const origin = this.#origins.get(pass);
    return `the pass "${pass.name}"${origin === undefined ? "" : ` from the plug-in ${origin}`}`;
  }

  /** Adds every pass that a file or a package exports. Either is looked for from `folder`. */
  async loadPlugin(specifier: string, folder: string, location?: Location): Promise<void> {
    const { createJiti } = await import("jiti");
    const jiti = createJiti(join(resolve(folder), "pipeline.js"), { virtualModules: this.modules, fsCache: false });
    const path = resolve(folder, specifier);
    const url = jiti.esmResolve(existsSync(path) ? path : specifier, { try: true });
    demand(url !== undefined, `the plug-in "${specifier}" is neither a file nor an installed package`, location);
    if (this.#loaded.has(url)) return;
    this.#loaded.add(url);

    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
    const place = isFile ? wholeFile(path) : location;
    const source = isFile ? readTextFile(path) : undefined;
    let exported: unknown;
    try {
      exported = await (source === undefined
        ? jiti.import(url)
        : jiti.evalModule(source, { filename: path, async: true, forceTranspile: true }));
    } catch (cause) {
      const reason = messageOf(cause).split("\nRequire stack")[0]?.replace(/\s+/g, " ");
      throw new WavestepError(`the plug-in ${specifier} failed to load: ${reason}`, place, { cause });
    }
    const passes = [exported, ...Object.values(Object(exported))].flat().filter(isPass);
    demand(passes.length > 0, `the plug-in ${specifier} exports no pass`, place);
    for (const pass of passes) {
      this.add(pass, place);
      this.#origins.set(pass, specifier);
    }
  }
}
