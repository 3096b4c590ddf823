import { counted, groupBy, zip } from "@wavestep/ir";
import {
  cellText,
  describePoint,
  meansTable,
  paretoFront,
  resultsTable,
  timeOf,
  type Comparison,
  type Row,
  type Table,
} from "../comparison/index.js";
import type { ComparisonData, Facts, Grid } from "./browser/comparison/data.js";
import { page } from "./page.js";

/** A comparison as one HTML file that works offline. */
export function comparisonPage(comparison: Comparison): string {
  const { rows, provenance } = comparison;
  const front = paretoFront(rows);
  const data: ComparisonData = {
    summary: summaryOf(rows),
    means: gridOf(meansTable(comparison)),
    grid: gridOf(resultsTable(comparison)),
    results: rows.map((row) => ({
      design: row.design,
      variant: row.variant,
      point: describePoint(row.point),
      status: row.status,
      message: row.message,
      notes: [...(row.warnings ?? []).map((text) => `warning: ${text}`), ...(row.notes ?? [])],
      time: timeOf(row),
      area: row.area,
      isOnFront: front.has(row),
    })),
    versions: [
      ["Wavestep", provenance.wavestep],
      ["build", provenance.build],
      ["Node", provenance.node],
      ...(provenance.simulator === undefined ? [] : [["simulator", provenance.simulator] as const]),
      ["platform", provenance.platform],
    ],
    request: Object.entries(provenance.request).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, JSON.stringify(value)]],
    ),
    seeds: gathered(rows.map(({ seeds }) => seeds)),
    inputs: gathered(rows.map(({ inputs }) => inputs)),
  };
  return page("comparison", "Wavestep comparison", data);
}

function summaryOf(rows: readonly Row[]): string {
  const distinct = (key: "design" | "variant"): string => counted(new Set(rows.map((row) => row[key])).size, key);
  const statuses = [...groupBy(rows, ({ status }) => status)].map(
    ([status, { length }]) => `${length.toLocaleString("en")} ${status}`,
  );
  return [distinct("design"), distinct("variant"), counted(rows.length, "row"), ...statuses].join(" · ");
}

function gridOf({ caption, columns, rows }: Table): Grid {
  return {
    caption,
    columns: columns.map(({ title, digits }) => ({ title, isNumeric: digits !== undefined })),
    rows: rows.map((row) => zip(row, columns).map(([cell, column]) => cellText(cell, column))),
  };
}

/** Each name, with all the values that any row has for it. */
function gathered(records: readonly (Record<string, string | number> | undefined)[]): Facts {
  const entries = records.flatMap((record) => Object.entries(record ?? {}));
  return [...groupBy(entries, ([name]) => name)].map(([name, alike]) => [
    name,
    [...new Set(alike.map(([, value]) => value))].join(", "),
  ]);
}
