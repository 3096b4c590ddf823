// Installs and builds whatever is out of date. It is plain JavaScript, since it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);

/** @type {(path: string) => number} */
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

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

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  process.stderr.write("Installing...\n");
  run("npm ci --include=dev --no-audit --no-fund");
}
if (modified("packages/wavestep/dist") === 0) process.stderr.write("Building...\n");
run("npx nx run-many --target=build");
