// Installs the current commit as a user would. Changes that are not committed are left out.
import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const repository = fileURLToPath(new URL("..", import.meta.url));

// `npm run` puts the repository's own `wavestep` and tools on the PATH, and a user has none of them.
const PATH = process.env.PATH?.split(delimiter)
  .filter((folder) => !folder.startsWith(repository))
  .join(delimiter);

/** Gives a program's standard output. If it fails, the error has all that it printed. */
export function run(folder: string, program: string, ...words: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, words, { cwd: folder, env: { ...process.env, PATH }, maxBuffer: Infinity }, (error, output) =>
      error ? reject(new Error(`${error.message}${output}`)) : resolve(output),
    );
  });
}

/** Read once, so that a commit made meanwhile changes nothing. */
export const commit = (await run(repository, "git", "rev-parse", "HEAD")).trim();

/** Packs a fresh clone, in which nothing is installed, and all that is built is the output of a deleted source. */
async function packTarball(scratch: string): Promise<string> {
  const clone = join(scratch, "clone");
  await run(scratch, "git", "clone", repository, clone);
  await run(clone, "git", "checkout", commit);
  const stale = join(clone, "packages/ir/dist/deleted.js");
  mkdirSync(dirname(stale));
  writeFileSync(stale, "");

  await run(clone, "npm", "pack");
  const changes = await run(clone, "git", "status", "--porcelain");
  if (changes !== "") throw new Error(`"npm pack" changed the working tree:\n${changes}`);
  const tarball = readdirSync(clone).find((name) => name.endsWith(".tgz"));
  if (tarball === undefined) throw new Error(`"npm pack" left no tarball in ${clone}`);
  return join(clone, tarball);
}

/** What follows `npm install`, for each kind of install. */
const specifiers = {
  tarball: packTarball,
  git: async () => `git+${pathToFileURL(repository)}#${commit}`,
} satisfies Record<string, (scratch: string) => Promise<string>>;

export const installKinds = Object.keys(specifiers);

/** Installs Wavestep in a new, empty folder within `scratch`, and gives that folder. */
export async function install(kind: keyof typeof specifiers, scratch: string): Promise<string> {
  const folder = join(scratch, "project");
  mkdirSync(folder);
  await run(folder, "npm", "install", "--no-audit", "--no-fund", await specifiers[kind](scratch));
  return folder;
}
