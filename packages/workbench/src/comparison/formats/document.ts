import { groupBy } from "@wavestep/ir";
import { describePoint, type Comparison, type Row } from "../comparison.js";
import { cyclesTable, meansTable, resultsTable, type Table } from "../tables.js";

/** More than these would not fit across a page. */
const mostColumns = 16;

/** The tables that a reader gets. The summaries come last, where a terminal leaves them in sight. */
export function tablesOf(comparison: Comparison): Table[] {
  const [cycles, means] = [cyclesTable(comparison), meansTable(comparison)];
  const isGrid = cycles.rows.length > 2 && cycles.columns.length > 2 && cycles.columns.length <= mostColumns;
  return [resultsTable(comparison), ...(isGrid ? [cycles] : []), ...(means.rows.length > 1 ? [means] : [])];
}

/** Each message or note once, after the rows that have it. */
export function remarksOn({ rows }: Comparison, kind: "message" | "warnings" | "notes"): string[] {
  const remarks = rows.flatMap((row) => [row[kind] ?? []].flat().map((text) => ({ row, text })));
  return [...groupBy(remarks, ({ text }) => text)].map(([text, group]) => {
    const names = group.slice(0, 2).map(({ row }) => nameOf(row));
    return oneLine(`${names.join(", ")}${group.length > 2 ? ` and ${group.length - 2} more` : ""}: ${text}`);
  });
}

export function versionsOf({ provenance: { wavestep, build, node, platform, simulator } }: Comparison): string {
  const tools = [`Wavestep ${wavestep} (build ${build.slice(0, 12)})`, `Node ${node}`, simulator ?? [], platform];
  return oneLine(tools.flat().join(", "));
}

/** All that is needed to make the same table again. */
export function provenanceOf(comparison: Comparison): string[] {
  const { rows, provenance } = comparison;
  const seeds = new Set(rows.flatMap(({ seeds = {} }) => Object.entries(seeds).map(([by, seed]) => `${by}=${seed}`)));
  const inputs = new Map(rows.flatMap(({ inputs = {} }) => Object.entries(inputs)));
  return [
    versionsOf(comparison),
    `Request: ${JSON.stringify(provenance.request)}`,
    `Seeds: ${[...seeds].join(", ") || "none"}`,
    ...[...inputs].map(([file, digest]) => `SHA-256 of ${file}: ${digest}`),
  ].map(oneLine);
}

/** A line end would leave a cell or a comment, and another control character could command a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ");
}

function nameOf({ design, variant, point }: Row): string {
  return `${design} (${`${variant} ${describePoint(point)}`.trim()})`;
}
