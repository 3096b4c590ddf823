import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** A command as a shell takes it. */
export function shellText(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(" ");
}

/** A `wavestep` command to type in the current folder. A project's own copy is not on the PATH, so it needs `npx`. */
export function commandLine(words: readonly string[]): string {
  return shellText([...(isInstalledAbove(process.cwd()) ? ["npx"] : []), "wavestep", ...words]);
}

function isInstalledAbove(folder: string): boolean {
  if (existsSync(join(folder, "node_modules", ".bin", "wavestep"))) return true;
  return dirname(folder) !== folder && isInstalledAbove(dirname(folder));
}
