// Turns the pending changesets into a new version. Changesets sees only the workspaces, so the root follows them here.
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { z } from "zod";

const run = (command: string): void => void execSync(command, { stdio: "inherit" });

run("changeset version");
const manifest: unknown = JSON.parse(readFileSync("packages/wavestep/package.json", "utf8"));
const { version } = z.object({ version: z.string() }).parse(manifest);
run(`npm pkg set version=${version}`);
run("npm install --no-audit --no-fund");
