import { readdirSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { JsonInput, readTextFile } from "@wavestep/ir";
import { digestOf, digestOfFile } from "@wavestep/workbench";

const home = fileURLToPath(new URL("../..", import.meta.url));

const imported = /\b(?:from|import|require)\s*\(?\s*["'`]([^"'`\n]+)["'`]/g;
const literal = /"([^"\n]+)"|'([^'\n]+)'|`([^`\n]+)`/g;
const writing = /\b(?:write|append)File(?:Sync)?\(.*|\bcreateWriteStream\(.*/g;

/** Files within the working folder go by relative paths, so that a project keeps its results when it moves. */
export function digestsOf(files: Iterable<string>): Record<string, string> {
  const names = [...files].map((file) => {
    const name = relative(".", file);
    return name.startsWith(`..${sep}`) || isAbsolute(name) ? resolve(file) : name;
  });
  return Object.fromEntries(names.sort().map((name) => [name, digestOfFile(name)]));
}

/** The version, and a digest of the code, pipelines and targets of all the packages, which also tells unreleased builds apart. */
export function ownVersions(): { wavestep: string; build: string } {
  const manifest = JsonInput.read(join(home, "package.json"));
  const { resolve: locate } = createRequire(import.meta.url);
  const packages = Object.keys(Object(manifest.at("dependencies").value))
    .filter((name) => name.startsWith("@wavestep/"))
    .map((name) => dirname(dirname(locate(name))));
  const files = [home, ...packages].flatMap((folder) =>
    ["dist", "pipelines", "targets", "include"].flatMap((part) => filesUnder(join(folder, part))),
  );
  const code = files.filter((file) => !/\.(d\.ts|map|tsbuildinfo)$/.test(file));
  return { wavestep: `${manifest.at("version").value}`, build: digestOf(code.map(digestOfFile).join()) };
}

/** The built-in pipelines and targets count as the build. */
export function isOwnFile(file: string): boolean {
  return (
    /[/\\](wavestep[/\\]pipelines|ir[/\\]targets|frontends[/\\]include)[/\\][^/\\]+$/.test(file) && isAbsolute(file)
  );
}

export interface PluginFiles {
  /** Its entry, and all that this imports in turn. */
  readonly code: readonly string[];
  /** The files that a string in its own code names, from there or from the working folder. Too many only cost a run. */
  readonly mentioned: readonly string[];
}

export async function filesOfPlugin(entry: string): Promise<PluginFiles> {
  const { createJiti } = await import("jiti");
  const jiti = createJiti(entry);
  const [code, mentioned] = [new Set([entry]), new Set<string>()];
  const depthOf = (file: string): number => file.split(`${sep}node_modules${sep}`).length;
  for (const file of code) {
    if (!/\.[cm]?[jt]sx?$/.test(file)) continue;
    const text = readTextFile(file);
    for (const [, name = ""] of text.matchAll(imported)) {
      if (isBuiltin(name) || /^(wavestep|zod)(\/|$)/.test(name)) continue;
      const url = jiti.esmResolve(name, { parentURL: pathToFileURL(file), try: true });
      if (url?.startsWith("file:") && isFile(fileURLToPath(url))) code.add(fileURLToPath(url));
    }
    if (depthOf(file) > depthOf(entry)) continue;
    for (const [quoted] of text.replace(writing, "").matchAll(literal)) {
      const names = wordsOf(quoted.slice(1, -1).replace(/\$\{.*?\}\/?/g, " "));
      const paths = names.flatMap((name) => [resolve(name), join(dirname(file), name)]);
      for (const path of paths.filter(isFile)) mentioned.add(path);
    }
  }
  return { code: [...code], mentioned: [...mentioned].filter((file) => !code.has(file)) };
}

/** What an option's value may stand for: a file, a folder of them, or a command line that names some. */
export function filesNamedBy(value: unknown): string[] {
  if (value instanceof Object) return Object.values(value).flatMap(filesNamedBy);
  if (typeof value !== "string") return [];
  const members = kindOf(value) === "folder" ? readdirSync(value).map((name) => join(value, name)) : [];
  return [...wordsOf(value), ...members].filter(isFile);
}

function wordsOf(text: string): string[] {
  return [text, ...text.split(/[\s"']+/)];
}

function filesUnder(path: string): string[] {
  if (kindOf(path) !== "folder") return isFile(path) ? [path] : [];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

function isFile(path: string): boolean {
  return kindOf(path) === "file";
}

function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const entry = statSync(path);
    return entry.isFile() ? "file" : entry.isDirectory() ? "folder" : undefined;
  } catch {
    return undefined;
  }
}
