// Builds what a tarball or an install from git holds. npm also runs this for `npm ci`, `npm install` and `npx wavestep`
// in a clone, and then it does nothing: those must stay quick, and the build itself may call `npm ci`.
import { readdirSync, realpathSync, rmSync } from "node:fs";
import { installIfStale, root, runTool } from "./bootstrap.js";

const { npm_command: command = "", npm_config_local_prefix: project = "." } = process.env;
const isPacking = ["pack", "publish"].includes(command);
const isForAnotherProject = realpathSync(project) !== realpathSync(root);

// The compiler never removes the output of a deleted source.
if (isPacking) {
  for (const name of readdirSync(new URL("packages", root))) {
    rmSync(new URL(`packages/${name}/dist`, root), { recursive: true, force: true });
  }
}
if (isPacking || isForAnotherProject) {
  installIfStale();
  // Not nx, whose cache would put stale output back, and whose compiler for each package is slower from nothing.
  runTool("tsc --build packages/wavestep");
}
