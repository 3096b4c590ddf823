import type { Comparison } from "../comparison.js";
import type { Table } from "../tables.js";
import { oneLine, provenanceOf, remarksOn, tablesOf } from "./document.js";
import { alignedCells } from "./text.js";

/** A longer table goes on in another float, since a `longtable` can neither be scaled nor stand in two columns. */
const rowsOnAPage = 45;
/** LaTeX can hold back only so many floats. */
const floatsHeld = 12;

const spelled: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  // After the end of a row, either of these would be taken for its argument.
  "[": "{[}",
  "*": "{*}",
};

/** Tables to `\input`. The notes and the provenance are comments. */
export function printLatex(comparison: Comparison): string {
  const remarks = (["message", "warnings", "notes"] as const).flatMap((kind) => remarksOn(comparison, kind));
  const comments = ["Needs \\usepackage{booktabs,adjustbox}", ...provenanceOf(comparison), ...remarks];
  const floats = tablesOf(comparison)
    .flatMap(floatsOf)
    .map((lines, index) => ((index + 1) % floatsHeld === 0 ? [...lines, "\\clearpage"] : lines));
  return [comments.map((text) => `% ${text}`), ...floats].map((lines) => `${lines.join("\n")}\n`).join("\n");
}

function floatsOf(table: Table): string[][] {
  const [heading = "", ...rows] = alignedCells(table, escape).map((cells) => `${cells.join(" & ")} \\\\`);
  const layout = table.columns.map(({ digits }) => (digits === undefined ? "l" : "r")).join("");
  return Array.from({ length: Math.ceil(rows.length / rowsOnAPage) }, (_, page) => [
    "\\begin{table*}[tp]",
    "\\centering\\footnotesize",
    `\\caption{${escape(table.caption)}${page > 0 ? ", continued" : ""}}`,
    "\\begin{adjustbox}{max width=\\linewidth}",
    ...[`\\begin{tabular}{${layout}}`, "\\toprule", heading, "\\midrule"],
    ...rows.slice(page * rowsOnAPage, (page + 1) * rowsOnAPage),
    ...["\\bottomrule", "\\end{tabular}", "\\end{adjustbox}", "\\end{table*}"],
  ]);
}

function escape(text: string): string {
  return oneLine(text).replace(/[\\~^<>|[*#$%&_{}]/g, (mark) => spelled[mark] ?? `\\${mark}`);
}
