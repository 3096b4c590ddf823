// What build.js and prepare.js share. All three are plain JavaScript, since they run before anything is installed.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { sep } from "node:path";
import { fileURLToPath } from "node:url";

export const root = new URL("..", import.meta.url);

/** @type {(path: string) => number} */
export const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/**
 * Shows a command's output only if it fails.
 * @type {(command: string) => void}
 */
function run(command) {
  const { status, stdout, stderr } = spawnSync(command, { cwd: fileURLToPath(root), shell: true, encoding: "utf8" });
  if (status === 0) return;
  process.stderr.write(`${stdout}${stderr}error: "${command}" failed\n`);
  process.exit(1);
}

/**
 * Runs an installed tool. `npx` would inherit the flags of an `npx` that is installing Wavestep.
 * @type {(command: string) => void}
 */
export const runTool = (command) => run(["node_modules", ".bin", command].join(sep));

/** @type {() => void} */
export function installIfStale() {
  if (modified("node_modules/.package-lock.json") >= modified("package-lock.json")) return;
  process.stderr.write("Installing...\n");
  // A script inherits npm's flags, such as those of `npm pack --dry-run`.
  run("npm ci --include=dev --no-dry-run --no-global --no-audit --no-fund");
}
