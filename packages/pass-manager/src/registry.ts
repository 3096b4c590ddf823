import { existsSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  demand,
  entryAt,
  JsonInput,
  messageOf,
  readTextFile,
  suggest,
  WavestepError,
  wholeFile,
  type Location,
} from "@wavestep/ir";
import { isPass, type Pass } from "./pass.js";
import { isView, type View } from "./view.js";

/** What a plug-in supplies to a language rather than to a pipeline. The registry only keeps it. */
export interface Supplement {
  readonly kind: "foreign module";
  readonly name: string;
}

function isSupplement(value: unknown): value is Supplement {
  return typeof value === "object" && value !== null && "kind" in value && value.kind === "foreign module";
}

export interface Origin {
  /** As the user wrote it. */
  readonly specifier: string;
  /** The file at which it starts. */
  readonly entry: string;
}

/** The passes that a pipeline may name, and the views that `analyze` may. */
export class Registry {
  readonly supplements: Supplement[] = [];
  readonly #passes = new Map<string, Pass>();
  readonly #views = new Map<string, View>();
  /** The plug-in that each outside pass came from. */
  readonly #origins = new Map<Pass | View, Origin>();
  readonly #loaded = new Set<string>();

  /** Plug-ins can import the `modules` by name without installing them, and so get the running compiler's own. */
  constructor(
    members: Iterable<Pass | View>,
    private readonly modules: () => Promise<Record<string, unknown>> = async () => ({}),
  ) {
    for (const member of members) this.add(member);
  }

  get passes(): Pass[] {
    return [...this.#passes.values()];
  }

  get views(): View[] {
    return [...this.#views.values()];
  }

  add(member: Pass | View, location?: Location): void {
    const { kind, name } = member;
    const isNamed = typeof name === "string" && /^[\w.@/-]+$/.test(name);
    demand(isNamed, `a ${kind} needs a name of letters, digits and hyphens, not ${JSON.stringify(name)}`, location);
    const known = this.#passes.get(name) ?? this.#views.get(name) ?? member;
    demand(known === member, `there is already a ${known.kind} named "${name}"`, location);
    if (member.kind === "view") this.#views.set(name, member);
    else this.#passes.set(name, member);
  }

  view(name: string): View {
    const view = this.#views.get(name);
    demand(view !== undefined, `there is no analysis "${name}"; ${suggest(name, this.#views.keys())}`);
    return view;
  }

  get(name: string, location?: Location): Pass {
    const pass = this.#passes.get(name);
    if (!pass) throw new WavestepError(`there is no pass "${name}"; ${suggest(name, this.#passes.keys())}`, location);
    return pass;
  }

  /** The plug-in that a pass came from, if any. */
  originOf(pass: Pass | View): Origin | undefined {
    return this.#origins.get(pass);
  }

  /** How a message names a pass. */
  describe(pass: Pass): string {
    const origin = this.originOf(pass)?.specifier;
    return `the pass "${pass.name}"${origin === undefined ? "" : ` from the plug-in ${origin}`}`;
  }

  /** Adds every pass, view and supplement that a file, a folder or a package exports. Each is looked for from `folder`. */
  async loadPlugin(specifier: string, folder: string, location?: Location): Promise<void> {
    const { createJiti } = await import("jiti");
    const jiti = createJiti(join(resolve(folder), "pipeline.js"), {
      virtualModules: await this.modules(),
      fsCache: false,
    });
    const path = resolve(folder, specifier);
    const isLocal = existsSync(path) || /^\.\.?[/\\]/.test(specifier) || isAbsolute(specifier);
    const url = jiti.esmResolve(isLocal ? entryOf(path, specifier, location) : specifier, { try: true });
    demand(url !== undefined, `the plug-in "${specifier}" is neither a file nor an installed package`, location);
    if (this.#loaded.has(url)) return;
    this.#loaded.add(url);

    const entry = isLocal ? fileURLToPath(url) : undefined;
    const place = entry === undefined ? location : wholeFile(entry);
    const source = entry === undefined ? undefined : readTextFile(entry);
    let exported: unknown;
    try {
      exported = await (source === undefined
        ? jiti.import(url)
        : jiti.evalModule(source, { filename: entry, async: true, forceTranspile: true }));
    } catch (cause) {
      const reason = messageOf(cause).split("\nRequire stack")[0]?.replace(/\s+/g, " ");
      throw new WavestepError(`the plug-in ${specifier} failed to load: ${reason}`, place, { cause });
    }
    const exports = [exported, ...Object.values(Object(exported))].flat();
    const [members, supplements] = [exports.filter((it) => isPass(it) || isView(it)), exports.filter(isSupplement)];
    demand(
      members.length + supplements.length > 0,
      `the plug-in ${specifier} exports no pass or view, and no foreign module`,
      place,
    );
    this.supplements.push(...supplements);
    for (const member of members) {
      this.add(member, place);
      this.#origins.set(member, { specifier, entry: fileURLToPath(url) });
    }
  }
}

const indexFiles = ["ts", "mts", "cts", "js", "mjs", "cjs"].map((ending) => `index.${ending}`);

/** The file at which a plug-in starts. For a folder that is its index, or else what its package.json names. */
function entryOf(path: string, specifier: string, location: Location | undefined): string {
  if (!entryAt(path)?.isDirectory()) return path;
  const manifest = join(path, "package.json");
  const entry =
    indexFiles.find((file) => existsSync(join(path, file))) ??
    (existsSync(manifest) ? JsonInput.read(manifest).at("main").value : undefined);
  const lack = `the plug-in "${specifier}" is a folder with no index.ts or index.js, and no "main" in a package.json`;
  demand(typeof entry === "string", lack, location);
  return join(path, entry);
}
