import { expect, it } from "vitest";
import { runWith } from "../test/commands.js";

const transform = (name) =>
  `import { defineTransform } from "wavestep";
  export const pass = defineTransform({ name: ${name}, summary: "Found.", run: () => false });`;
const importing = (file) => `import { name } from "${file}";\n${transform("name")}`;
const naming = 'import { z } from "wavestep"; export const name = z.string().parse("mine");';

it.each([
  ["an index", { "p/index.ts": transform('"mine"') }],
  ["an index, and a file of its name beside it", { "p/index.js": transform('"mine"'), "p.ts": transform('"other"') }],
  ["a main", { "p/package.json": '{ "main": "lib/a.mjs" }', "p/lib/a.mjs": transform('"mine"') }],
  ["TypeScript imported as .js", { "p/index.ts": importing("./lib/name.js"), "p/lib/name.ts": naming }],
  ["an import with no ending", { "p/index.ts": importing("./name"), "p/name.ts": `\uFEFF${naming}\r\n` }],
  ["an imported ES module", { "p/index.ts": importing("./name.mjs"), "p/name.mjs": naming }],
  ["a pass in another file", { "p/index.ts": 'export * from "./a.ts";', "p/a.ts": transform('"mine"') }],
])("loads a folder with %s", async (_, files) => {
  const { out, error } = await runWith(files, "passes", "mine", "--plugin", "./p");
  expect(out + error).toMatch(/^mine \(transform\): Found/);
});

it("loads a folder once, however it is named", async () => {
  const pipeline = JSON.stringify({ version: 1, plugins: [".", "./index.ts"], passes: ["mine"] });
  const files = { "p/index.ts": transform('"mine"'), "p/pipeline.json": pipeline };
  const words = ["passes", "mine", "--plugin", "./p/", "--pipeline", "./p/pipeline.json"];
  expect(await runWith(files, ...words)).toMatchObject({ status: 0, error: "" });
});

it.each([
  [{ "p/other.ts": "" }, /is a folder with no index.ts/],
  [{ "p/index.ts": importing("./lost.js") }, /p\/index.ts: the plug-in .* failed to load: .*lost.js/],
  [{}, /neither a file nor an installed package/],
])("refuses the folder %j", async (files, message) => {
  expect(await runWith(files, "passes", "--plugin", "./p")).toMatchObject({
    status: 1,
    error: expect.stringMatching(message),
  });
});
