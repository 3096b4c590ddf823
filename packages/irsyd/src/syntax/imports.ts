import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { demand, readTextFile } from "@wavestep/ir";
import { parseIrsyd } from "./parse.js";
import type { Item, ModuleSyntax, Word } from "./tree.js";

/**
 * Reads a file, and puts each package that it imports in the place of the import. The package `p` is `p.irsyd`, beside
 * its importer or in one of the folders. A module gets a package once, however often it asks.
 */
export function readSystem(file: string, folders: readonly string[] = []): ModuleSyntax {
  const expand = (module: ModuleSyntax, chain: readonly string[], present: Set<string>): ModuleSyntax => {
    const imported = (name: Word): readonly Item[] => {
      const path = findPackage(name, folders);
      const identity = realpathSync(path);
      if (present.has(identity)) return [];
      demand(!chain.includes(identity), `${name.text} is imported into one of its own modules`, name.location);
      present.add(identity);
      return expand(parseIrsyd(readTextFile(path), path), [...chain, identity], present).items;
    };
    const items = module.items.flatMap((item) => {
      if (item.kind === "imp") return item.packages.flatMap(imported);
      return item.kind === "mdl" ? expand(item, chain, new Set()) : item;
    });
    return { ...module, items };
  };
  const system = parseIrsyd(readTextFile(file), file);
  return expand(system, [realpathSync(file)], new Set([realpathSync(file)]));
}

function findPackage({ text, location }: Word, folders: readonly string[]): string {
  const path = [dirname(location.file), ...folders].map((it) => join(it, `${text}.irsyd`)).find(existsSync);
  demand(path !== undefined, `there is no ${text}.irsyd beside this file, or in a folder that -I names`, location);
  return path;
}
