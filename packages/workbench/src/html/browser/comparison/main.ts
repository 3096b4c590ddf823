import { definitions, html, menu, pageData, panel } from "../dom.js";
import type { ComparisonData, Facts, Result } from "./data.js";
import { ParetoPanel } from "./pareto.js";
import { SortableTable } from "./table.js";

const data = pageData<ComparisonData>();

const isFailure = ({ status }: Result): boolean => status !== "verified";
const subsets: readonly (readonly [string, (result: Result) => boolean])[] = [
  ["all rows", () => true],
  ["on a Pareto front", ({ isOnFront }) => isOnFront],
  ["not verified", isFailure],
  ["with notes", ({ notes }) => notes.length > 0],
];

const remarks = data.results.map(({ message, notes }) => [...(message ? [message] : []), ...notes]);
const searched = data.grid.rows.map((cells, row) =>
  [...cells, data.results[row]?.point, remarks[row]].join(" ").toLowerCase(),
);

const means = new SortableTable(data.means);
const results = new SortableTable(data.grid, {
  remarks: (row) => remarks[row] ?? [],
  isFailure: (row) => holds(isFailure, row),
  choose: select,
});
const pareto = new ParetoPanel(data.results, select);
const search = html("input", { type: "search", placeholder: "Filter by words", input: filter });
const subset = menu(
  "Rows to show",
  subsets.map(([name]) => name),
  filter,
);

document.body.append(
  html("header", {}, html("h1", {}, "Comparison"), html("p", {}, data.summary)),
  html(
    "main",
    {},
    pareto.element,
    panel("means", data.means.caption, means.pager, means.box),
    panel("results", data.grid.caption, [search, subset, results.pager], results.box),
    panel(
      "provenance",
      "Provenance",
      undefined,
      html(
        "div",
        {},
        listed("Versions", data.versions),
        listed("Request", data.request),
        listed("Seeds", data.seeds),
        listed("Inputs, by SHA-256", data.inputs),
      ),
    ),
  ),
);

function holds(test: ((result: Result) => boolean) | undefined, row: number): boolean {
  const result = data.results[row];
  return Boolean(result && test?.(result));
}

function isKept(row: number): boolean {
  const words = search.value.toLowerCase().split(/\s+/);
  return holds(subsets[subset.selectedIndex]?.[1], row) && words.every((word) => searched[row]?.includes(word));
}

function filter(): void {
  results.filter(isKept);
}

function select(row: number): void {
  if (!isKept(row)) {
    [search.value, subset.selectedIndex] = ["", 0];
    filter();
  }
  results.select(row);
  pareto.select(row);
}

function listed(title: string, facts: Facts): HTMLElement[] {
  return [html("h3", {}, title), facts.length > 0 ? definitions(facts) : html("p", {}, "None.")];
}
