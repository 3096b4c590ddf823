import { readFileSync } from "node:fs";

/** Prints a row of a Markdown table. */
export function row(...cells: unknown[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

/** The records of a file with a heading and no quotes. */
export function readCsv(file: string): Record<string, string | undefined>[] {
  const lines = readFileSync(file, "utf8").trim().split(/\r?\n/);
  const [columns = [], ...records] = lines.map((line) => line.split(","));
  return records.map((cells) => Object.fromEntries(columns.map((column, index) => [column, cells[index]])));
}
