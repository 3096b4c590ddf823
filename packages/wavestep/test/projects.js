import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { withFiles } from "@wavestep/testing";
import { root } from "./commands.js";

/** Works among these files, in a project whose only package is `wavestep`. `shell` runs a line there. */
export const inProject = (files, work) =>
  withFiles({ "package.json": "{}", ...files }, (pathOf) => {
    mkdirSync(pathOf("node_modules/.bin"), { recursive: true });
    symlinkSync(`${root}packages/wavestep`, pathOf("node_modules/wavestep"));
    symlinkSync("../wavestep/bin/wavestep.js", pathOf("node_modules/.bin/wavestep"));
    const shell = (line) => {
      const { status, stdout, stderr } = spawnSync(line, { shell: true, cwd: pathOf("."), encoding: "utf8" });
      return { status, out: stdout, error: stderr };
    };
    return work(shell, pathOf);
  });

/** Works among these files, with their folder as this process's own. */
export const inFolder = (files, work) =>
  withFiles(files, async (pathOf) => {
    const before = process.cwd();
    process.chdir(pathOf("."));
    await work().finally(() => process.chdir(before));
  });
