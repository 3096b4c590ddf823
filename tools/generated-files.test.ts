import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { generatedFiles } from "./generated-files.js";

it("has up-to-date references and an up-to-date pipeline schema (run `npm run docs`)", async () => {
  const files = await generatedFiles();
  expect(files.size).toBe(4);
  for (const [file, text] of files) expect(readFileSync(file, "utf8")).toBe(text);
});
