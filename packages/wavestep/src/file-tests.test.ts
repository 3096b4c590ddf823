import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { fileTestsIn, runFileTest } from "@wavestep/testing";
import { expect, it } from "vitest";
import { configure } from "./index.js";

const files = fileTestsIn(fileURLToPath(new URL("../..", import.meta.url)));

it.each(files.map((file) => [basename(file), file]))("%s", async (_, file) => {
  const { actual, expected } = await runFileTest(file, (await configure()).registry);
  expect(actual).toBe(expected);
});
