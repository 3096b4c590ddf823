import { basename } from "node:path";
import type { Cell } from "@wavestep/ir";

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** Ends every line but the last with a separator. */
export function separated(lines: readonly string[], separator: string): string[] {
  return lines.map((line, index) => (index < lines.length - 1 ? line + separator : line));
}

/** Items in rows of `count`. */
export function inRows(items: readonly string[], count: number): string[] {
  return Array.from({ length: Math.ceil(items.length / count) }, (_, row) =>
    items.slice(count * row, count * (row + 1)).join(" "),
  );
}

/** Terms with an operator between them, on one line if they are short. */
export function joined(terms: readonly string[], operator: string): string {
  return terms.join(terms.join(operator).length > 80 ? `\n    ${operator} ` : ` ${operator} `);
}

/** Those that have lines, each under its title. `marker` starts a comment. */
export function sections(
  marker: string,
  titled: readonly (readonly [title: string, lines: readonly string[]])[],
): string[] {
  return titled
    .flatMap(([title, lines]) => (lines.length > 0 ? ["", ...indent([`${marker} ${title}`, ...lines])] : []))
    .slice(1);
}

/** The file's name follows "at", since tools obey a comment that starts with certain words. */
export function remark(marker: string, { location, note }: Pick<Cell, "location" | "note">): string {
  const parts = [...(location ? [`at ${basename(location.file)}:${location.line}`] : []), ...(note ? [note] : [])];
  const text = parts.join("; ").replace(/[^ -~]|\\/g, "?");
  return text && ` ${marker} ${text.replace(/(.{100,}?,) /g, `$1\n    ${marker} and `)}`;
}
