export function code(text: string): string {
  return `\`${text}\``;
}

export function json(value: unknown): string {
  return code(JSON.stringify(value));
}

/** A table, or nothing if it has no rows. Prettier aligns it later. */
export function table(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.map((it) => it.replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length > 0 ? [heading, heading.map(() => "-"), ...rows].map(line).join("\n") : "";
}

export function paragraphs(...parts: readonly string[]): string {
  return parts.join("\n\n");
}
