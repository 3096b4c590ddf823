import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/**
 * Runs `use` on a new folder that holds these files, and then removes it. `use` is given the path of any name in it.
 */
export async function withFiles<T>(
  files: Readonly<Record<string, string | Uint8Array>>,
  use: (pathOf: (name: string) => string) => T | Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "wavestep-test-"));
  const pathOf = (name: string): string => join(folder, name);
  try {
    for (const [name, contents] of Object.entries(files)) {
      mkdirSync(dirname(pathOf(name)), { recursive: true });
      writeFileSync(pathOf(name), contents);
    }
    return await use(pathOf);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
