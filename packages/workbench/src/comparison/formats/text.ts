import { counted, maximum } from "@wavestep/ir";
import type { Comparison } from "../comparison.js";
import { cellText, type Table } from "../tables.js";
import { oneLine, remarksOn, tablesOf, versionsOf } from "./document.js";

export function printText(comparison: Comparison): string {
  const [results = "", ...summaries] = tablesOf(comparison).map(
    (table) => `${oneLine(table.caption)}\n${lines(alignedCells(table, oneLine).map((cells) => cells.join("  ")))}`,
  );
  const { length } = remarksOn(comparison, "notes");
  const elsewhere =
    length > 0 ? `The other formats have ${counted(length, "note")} from the passes, with any fallback.\n` : "";
  return [
    results,
    ...section("Failures", remarksOn(comparison, "message")),
    ...section("Warnings", remarksOn(comparison, "warnings")),
    ...summaries,
    `${elsewhere}${versionsOf(comparison)}\n`,
  ].join("\n");
}

/** The heading and the rows, with numbers to the right of their columns and text to the left. */
export function alignedCells({ columns, rows }: Table, escape: (text: string) => string): string[][] {
  const texts = [
    columns.map(({ title }) => escape(title)),
    ...rows.map((cells) => columns.map((column, index) => escape(cellText(cells[index], column)))),
  ];
  const widths = columns.map((_, index) => maximum(texts, (cells) => cells[index]?.length ?? 0));
  return texts.map((cells) =>
    cells.map((text, index) => text[columns[index]?.digits === undefined ? "padEnd" : "padStart"](widths[index] ?? 0)),
  );
}

function section(title: string, texts: readonly string[]): string[] {
  return texts.length > 0 ? [`${title}\n${lines(texts)}`] : [];
}

function lines(texts: readonly string[]): string {
  return texts.map((text) => `  ${text.trimEnd()}\n`).join("");
}
