import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WavestepError } from "@wavestep/ir";

export type Command = readonly [program: string, ...operands: string[]];

const debianPackages: Readonly<Record<string, string>> = { vvp: "iverilog", sta: "opensta" };

export class MissingProgram extends WavestepError {}

/** Runs a program on the `PATH`, and gives what it prints, one character to a byte. */
export function execute([program, ...operands]: Command, cwd: string): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, operands, { cwd, encoding: "latin1", maxBuffer: Infinity }, (error, printed, complaints) => {
      if (!error) return resolve(printed);
      const absent = `${program} is not on the PATH; install it, on Debian with "apt-get install ${debianPackages[program] ?? program}"`;
      const lines = (complaints || printed.slice(-2000) || error.message).trim().split("\n");
      return reject(
        error.code === "ENOENT"
          ? new MissingProgram(absent)
          : new WavestepError(`${program} failed:\n${lines.slice(0, 20).join("\n")}`),
      );
    });
  });
}

/** Works in a new folder that holds these files, and then removes it. */
export async function inScratchFolder<T>(
  files: Iterable<readonly [name: string, text: string]>,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "wavestep-"));
  try {
    for (const [name, text] of files) await writeFile(join(folder, name), text);
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
