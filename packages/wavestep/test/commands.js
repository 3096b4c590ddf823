import { fileURLToPath } from "node:url";
import { withFiles } from "@wavestep/testing";
import { main } from "../src/cli/main.js";

export const root = fileURLToPath(new URL("../../..", import.meta.url));

export async function run(...words) {
  const streams = { out: "", error: "" };
  const status = await main(words, { out: (text) => (streams.out += text), error: (text) => (streams.error += text) });
  return { status, ...streams };
}

/** Runs a command among these files. A word that starts with `./` is one of them. */
export const runWith = (files, ...words) =>
  withFiles(files, (pathOf) => run(...words.map((word) => (word.startsWith("./") ? pathOf(word) : word))));
