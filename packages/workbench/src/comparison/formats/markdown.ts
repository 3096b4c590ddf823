import type { Comparison } from "../comparison.js";
import type { Table } from "../tables.js";
import { oneLine, provenanceOf, remarksOn, tablesOf } from "./document.js";
import { alignedCells } from "./text.js";

export function printMarkdown(comparison: Comparison): string {
  const sections = [
    ...tablesOf(comparison).map((table) => section(table.caption, gridOf(table))),
    section("Failures", remarksOn(comparison, "message").map(item)),
    section("Warnings", remarksOn(comparison, "warnings").map(item)),
    section("Notes", remarksOn(comparison, "notes").map(item)),
    section("Provenance", provenanceOf(comparison).map(item)),
  ];
  return sections.filter(Boolean).join("\n");
}

function section(title: string, lines: readonly string[]): string {
  return lines.length > 0 ? `## ${escape(title)}\n\n${lines.join("\n")}\n` : "";
}

function gridOf(table: Table): string[] {
  const [heading = [], ...rows] = alignedCells(table, escape);
  const rule = heading.map(({ length }, index) =>
    (table.columns[index]?.digits === undefined ? "-" : ":").padStart(Math.max(2, length), "-"),
  );
  return [heading, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`);
}

function item(text: string): string {
  return `- ${escape(text).replace(/^(\d*)([-+#.)=])/, "$1\\$2")}`;
}

/** An underscore inside a word means nothing, and names are full of them. */
function escape(text: string): string {
  return oneLine(text).replace(/[\\`*[\]<>|&~$]|(?<![^\W_])_+|_+(?!\w)/g, (marks) => marks.replace(/./g, "\\$&"));
}
