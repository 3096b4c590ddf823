import type { Comparison } from "../comparison.js";
import type { Table } from "../tables.js";
import { oneLine, provenanceOf, remarksOn, tablesOf } from "./document.js";
import { alignedCells } from "./text.js";

/** A longer table needs `longtable`, which a page of two columns cannot hold. */
const rowsOnAPage = 50;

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
  const tables = tablesOf(comparison);
  const packages = ["booktabs", "adjustbox", ...(tables.some(isLong) ? ["longtable"] : [])];
  const comments = [
    `Needs \\usepackage{${packages.join(",")}}`,
    ...provenanceOf(comparison),
    ...remarksOn(comparison, "message"),
    ...remarksOn(comparison, "notes"),
  ];
  const parts = [comments.map((text) => `% ${text}`), ...tables.map(linesOf)];
  return parts.map((lines) => `${lines.join("\n")}\n`).join("\n");
}

function isLong({ rows }: Table): boolean {
  return rows.length > rowsOnAPage;
}

function linesOf(table: Table): string[] {
  const [heading = "", ...rows] = alignedCells(table, escape).map((cells) => `${cells.join(" & ")} \\\\`);
  const layout = table.columns.map(({ digits }) => (digits === undefined ? "l" : "r")).join("");
  const [caption, top] = [`\\caption{${escape(table.caption)}}`, ["\\toprule", heading, "\\midrule"]];
  if (isLong(table)) {
    return [
      "{\\tiny\\setlength{\\tabcolsep}{2pt}",
      ...[`\\begin{longtable}{${layout}}`, `${caption} \\\\`, ...top, "\\endfirsthead", ...top, "\\endhead"],
      ...[...rows, "\\bottomrule", "\\end{longtable}}"],
    ];
  }
  return [
    ...["\\begin{table*}", "\\centering\\footnotesize", caption, "\\begin{adjustbox}{max width=\\linewidth}"],
    ...[`\\begin{tabular}{${layout}}`, ...top, ...rows, "\\bottomrule", "\\end{tabular}"],
    ...["\\end{adjustbox}", "\\end{table*}"],
  ];
}

function escape(text: string): string {
  return oneLine(text).replace(/[\\~^<>|[*#$%&_{}]/g, (mark) => spelled[mark] ?? `\\${mark}`);
}
