import { readdirSync } from "node:fs";
import { extname, join, parse } from "node:path";
import { isGraphFile } from "@wavestep/frontends";
import { demand, entryAt, groupBy, present, readTextFile, wholeFile, type Warning } from "@wavestep/ir";
import type { UnitSettings } from "../unit-settings.js";
import { demandDesignOrGraph, isDesignFile } from "../load.js";
import { readDesignList } from "./design-list.js";

/** A design or a graph to compare on, with what its list says of it. */
export interface Subject {
  readonly name: string;
  readonly files: readonly [string, ...string[]];
  readonly top?: string;
  readonly inputs?: string;
  readonly settings?: UnitSettings;
}

export function subjectsIn(paths: readonly string[], warn: (warning: Warning) => void): Subject[] {
  const subjects = paths.flatMap((path): Subject[] => {
    const entry = entryAt(path);
    demand(entry !== undefined, "no such file or folder", wholeFile(path));
    if (entry.isDirectory()) return filesIn(path).map(alone);
    if (extname(path).toLowerCase() === ".csv") return readDesignList(path, warn);
    // A pattern such as designs/* takes in the files of calls too.
    if (/\.inputs\.json$/i.test(path)) return [];
    demandDesignOrGraph(path);
    demand(
      !isOtherJson(path),
      'this has no "nodes", so it is no graph; stored results are opened with --load',
      wholeFile(path),
    );
    return [alone(path)];
  });
  demand(subjects.length > 0, "no design or graph is given");
  return withDistinctNames([...new Map(subjects.map((subject) => [JSON.stringify(subject), subject])).values()]);
}

function alone(file: string): Subject {
  return { name: parse(file).name, files: [file] };
}

/** Most JSON is inputs, targets, pipelines or results. */
function isOtherJson(file: string): boolean {
  return extname(file).toLowerCase() === ".json" && !/"nodes"\s*:/.test(readTextFile(file));
}

/** Those in the folder itself. */
function filesIn(folder: string): string[] {
  const isGraph = (file: string): boolean => isGraphFile(file) && !isOtherJson(file);
  const files = readdirSync(folder)
    .filter((name) => !name.startsWith("."))
    .sort()
    .map((name) => join(folder, name))
    .filter((file) => entryAt(file)?.isFile() && (isDesignFile(file) || isGraph(file)));
  demand(files.length > 0, "this folder holds no design or graph; those inside it are not searched", wholeFile(folder));
  return files;
}

/** Namesakes go by their paths, and then by their numbers. */
function withDistinctNames(subjects: readonly Subject[]): Subject[] {
  const renamed = (list: readonly Subject[], rename: (subject: Subject, namesakes: Subject[]) => string): Subject[] => {
    const groups = groupBy(list, ({ name }) => name);
    return list.map((subject) => {
      const namesakes = present(groups.get(subject.name));
      return namesakes.length > 1 ? { ...subject, name: rename(subject, namesakes) } : subject;
    });
  };
  const byPath = renamed(subjects, ({ name, files: [file] }, namesakes) =>
    namesakes.every(({ files }) => files[0] === file) ? name : file,
  );
  return renamed(byPath, (subject, namesakes) => `${subject.name} (${namesakes.indexOf(subject) + 1})`);
}
