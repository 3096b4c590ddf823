import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives the tests an empty cache of their own. */
export default function setup(): () => void {
  const folder = mkdtempSync(join(tmpdir(), "wavestep-cache-"));
  process.env.WAVESTEP_CACHE = folder;
  return () => rmSync(folder, { recursive: true });
}
