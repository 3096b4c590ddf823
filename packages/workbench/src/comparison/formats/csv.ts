import { zip } from "@wavestep/ir";
import { stringify } from "csv-stringify/sync";
import { describePoint, type Comparison } from "../comparison.js";
import { meansTable, resultsTable, type Cell } from "../tables.js";
import { versionsOf } from "./document.js";

/** Each row stands alone, with its own provenance, so that it survives sorting and merging. Figures are not rounded. */
export function printCsv(comparison: Comparison): string {
  const { columns, rows } = resultsTable(comparison);
  const versions = versionsOf(comparison);
  return csvOf([
    [...columns.slice(0, -1).map(({ title }) => title), ...details],
    ...zip(rows, comparison.rows).map(([cells, row]) => [
      ...cells.slice(0, -1),
      ...[row.status, row.verifiedBy, row.optimal, row.message, row.warnings?.join("; "), row.notes?.join("; ")],
      ...[row.technology, describePoint(row.seeds ?? {}), describePoint(row.inputs ?? {}), versions],
    ]),
  ]);
}

const details = [
  "status",
  "verified by",
  "optimal",
  "message",
  "warnings",
  "notes",
  "technology",
  "seeds",
  "inputs",
  "versions",
];

export function printMeansCsv(comparison: Comparison): string {
  const { columns, rows } = meansTable(comparison);
  const { variant, point = {} } = comparison.baseline;
  const baseline = `${variant} ${describePoint(point)}`.trim();
  return csvOf([[...columns.map(({ title }) => title), "baseline"], ...rows.map((cells) => [...cells, baseline])]);
}

/** A spreadsheet would run text that starts like a formula, unless an apostrophe comes first. */
function csvOf(rows: readonly (readonly Cell[])[]): string {
  const inert = (text: string): string => (/^\s*[-+=@＝＋－＠]|^[\t\r]/.test(text) ? `'${text}` : text);
  return stringify([...rows], { cast: { string: inert, boolean: String }, quoted_match: /[;\t]/ });
}
