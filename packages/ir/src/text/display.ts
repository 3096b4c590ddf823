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

/** A string that Graphviz draws as it stands. SVG cannot hold control characters, so they become their pictures. */
export function quoteDot(text: string): string {
  const pictured = text.replace(/[^\t\n\r -\uffff]/g, (control) => String.fromCharCode(0x2400 + control.charCodeAt(0)));
  return `"${withoutEntities(pictured).replace(/["\\]/g, "\\$&")}"`;
}

function withoutEntities(text: string): string {
  return text.replace(/&(?=#?\w*;)/g, "&amp;");
}

/** A directed graph in DOT, from its statements. */
export function digraph(name: string, statements: readonly string[]): string {
  // Graphviz decodes a graph's name, and then copies any entity that is left into the SVG.
  return `digraph ${quoteDot(withoutEntities(name))} {\n${statements.map((line) => `  ${line};\n`).join("")}}\n`;
}
