import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, parse as parsePath } from "node:path";
import { graphEndings } from "@wavestep/frontends";
import {
  demand,
  entryAt,
  loadTarget,
  messageOf,
  readTextFile,
  startOfFile,
  WavestepError,
  type Location,
  type Warning,
} from "@wavestep/ir";
import { parse } from "csv-parse/sync";
import { demandDesignOrGraph, designEndings } from "../load.js";
import { withPoint } from "./points.js";
import type { Subject } from "./subjects.js";

interface Line {
  readonly cells: readonly string[];
  readonly location: Location;
}

const fileColumns = ["design", "graph", "file"];
const ownColumns = [...fileColumns, "version", "name", "with", "top", "inputs"];

/** Reads a CSV file with a line for each design or graph. Its paths count from its own folder. */
export function readDesignList(file: string, warn: (warning: Warning) => void): Subject[] {
  const [heading, ...lines] = linesOf(file);
  const kinds = [...Object.keys(loadTarget("unit").kinds), "alu"];
  const columns = (heading?.cells ?? [])
    .map((title) => title.replace(/^[^.]*/, (start) => start.toLowerCase()))
    .map((title) => (kinds.includes(title) ? `units.${title}` : title));
  const { location } = heading ?? { location: startOfFile(file) };
  const hasFiles = columns.some((title) => fileColumns.includes(title));
  demand(hasFiles, 'a line must name the columns, and one of them must be "design" or "graph"', location);
  const twice = columns.find((title, index) => title !== "" && columns.indexOf(title) < index);
  demand(twice === undefined, `the column "${twice}" is given twice`, location);
  demand(lines.length > 0, "this lists no design or graph", location);
  const ignored = columns.filter((title) => title !== "" && !ownColumns.includes(title) && !isSetting(title));
  if (ignored.length > 0) warn({ text: `these columns are ignored: ${ignored.join(", ")}`, location });

  return lines.map(({ cells, location }) => {
    try {
      demand(!cells.slice(columns.length).some(Boolean), `this line has more than the ${columns.length} columns`);
      const given = columns.flatMap((title, index): [string, string][] =>
        cells[index] ? [[title, cells[index]]] : [],
      );
      return subjectOf(new Map(given), dirname(file));
    } catch (error) {
      throw new WavestepError(messageOf(error), location, { cause: error });
    }
  });
}

function isSetting(title: string): boolean {
  return title === "clock" || /^(units|latency|cost)\../.test(title);
}

function subjectOf(cells: ReadonlyMap<string, string>, folder: string): Subject {
  const version = cells.get("version") ?? "1";
  demand(Number(version) === 1, "the version must be the number 1; a later version needs a later Wavestep");
  const pathOf = (name: string): string => (isAbsolute(name) ? name : join(folder, name));
  const [name] = fileColumns.flatMap((title) => cells.get(title) ?? []);
  demand(name !== undefined, "this line names no design or graph");
  const first = findFile(pathOf(name));
  const others = (cells.get("with")?.split("|") ?? []).map((other) => findFile(pathOf(other.trim())));
  const settings = [...cells]
    .filter(([title]) => isSetting(title))
    .map(([title, text]) => [title, text.replace(/^(\d+),(\d+)$/, "$1.$2")]);
  const inputs = cells.get("inputs");
  demand(inputs === undefined || existsSync(pathOf(inputs)), `there is no file ${pathOf(inputs ?? "")}`);
  return {
    name: cells.get("name") ?? parsePath(first).name,
    files: [first, ...others],
    top: cells.get("top"),
    inputs: inputs && pathOf(inputs),
    settings: withPoint({}, Object.fromEntries(settings)),
  };
}

/** The ending may be left out. */
function findFile(path: string): string {
  const file = ["", ...designEndings, ...graphEndings]
    .map((ending) => path + ending)
    .find((it) => entryAt(it)?.isFile());
  demand(file !== undefined, `there is no file ${path}, with or without an ending`);
  demandDesignOrGraph(file);
  return file;
}

function isHeading(line: string): boolean {
  return line.split(/[,;\t]/).some((cell) => fileColumns.includes(cell.replaceAll('"', "").trim().toLowerCase()));
}

/** Spreadsheets save with commas, semicolons or tabs. Above the heading may be a title, or a line that says which. */
function linesOf(file: string): Line[] {
  const whole = readTextFile(file).split("\n");
  const start = Math.max(0, whole.findIndex(isHeading));
  const text = "\n".repeat(start) + whole.slice(start).join("\n");
  const [delimiter = ","] = /[,;\t]/.exec(whole[start] ?? "") ?? [];
  const lines: Line[] = [];
  try {
    parse(text, {
      delimiter,
      trim: true,
      relax_column_count: true,
      on_record(cells: string[], context) {
        const location = { file, line: context.lines, column: 0 };
        if (cells.some(Boolean)) lines.push({ cells: cells.map((cell) => cell.trim()), location });
        return undefined;
      },
    });
  } catch (cause) {
    const location = { file, line: Number(Object(cause).lines ?? 0), column: 0 };
    throw new WavestepError(`this is not valid CSV: ${messageOf(cause)}`, location, { cause });
  }
  return lines;
}
