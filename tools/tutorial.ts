// Follows a page of the manual as its reader would.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./installs.js";

/** What a page says that a command prints, and what it did print. */
export interface Transcript {
  readonly shown: string;
  readonly printed: string;
}

/**
 * Runs each `sh` block in a folder where Wavestep is installed, and saves each `ts` block in the file that its first line
 * names. A `text` block is the output of the commands before it.
 */
export async function follow(page: string, folder: string): Promise<Transcript[]> {
  const transcripts: Transcript[] = [];
  let printed = "";
  for (const [, language, text = ""] of page.matchAll(/^```(\w*)\n(.*?)^```$/gms)) {
    const [, file] = /^\/\/ (\S+)\n/.exec(text) ?? [];
    if (language === "sh") printed = await run(folder, "sh", "-ec", text.replace(/^npm install .*/m, ""));
    else if (language === "text") transcripts.push({ shown: steady(text), printed: steady(printed) });
    else if (file !== undefined) writeFileSync(join(folder, file), text);
    else throw new Error(`a reader would not know what to do with this:\n${text}`);
  }
  return transcripts;
}

/** Leaves out what differs from run to run: compile times, their means, and the versions. */
export function steady(output: string): string {
  return output
    .replace(/^Wavestep \d.*\n/m, "")
    .replace(/ +\d+\.\d{3}(?=$| +(\* +)?verified)/gm, "")
    .replace(/ +/g, " ")
    .trim();
}
