import { maximum } from "../collections.js";

/** Lines of aligned columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = (rows[0] ?? []).map((_, column) => maximum(rows, (row) => row[column]?.length ?? 0));
  return rows
    .map(
      (row) =>
        `  ${row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}

export function counted(count: number | bigint, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count.toString() === "1" ? "" : "s"}`;
}

export function quoteDot(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** A directed graph in DOT, from its statements. */
export function digraph(name: string, statements: readonly string[]): string {
  return `digraph ${quoteDot(name)} {\n${statements.map((line) => `  ${line};\n`).join("")}}\n`;
}
