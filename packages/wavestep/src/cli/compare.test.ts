import { join } from "node:path";
import { expect, test } from "vitest";
import { root, runWith } from "../../test/commands.js";

const hal = join(root, "test-designs/graphs/hal.dot");
const compare = (...words) => runWith({}, "compare", ...words, "--cache", "./cache");

test("a graph is scheduled and checked at each point", async () => {
  const { status, out } = await compare(hal, "--sweep", "units.mul=1,2", "--json");
  const rows = JSON.parse(out).rows.map(({ design, point, cycles, verifiedBy }) => [design, point, cycles, verifiedBy]);
  // Six products in turn and the sum after the last; and Gajski et al.'s four steps.
  expect(rows).toEqual([
    ["hal", { "units.mul": 1 }, 7, "checker"],
    ["hal", { "units.mul": 2 }, 4, "checker"],
  ]);
  expect(status).toBe(0);
});

test.each([
  [[], 2, /either paths or --load/],
  [[hal, "--sweep", "clock"], 2, /a name and its values/],
  [[hal, "--scheduler", "list", "--schedulers", "asap"], 2, /cannot be used with/],
  [["--load", "old.json"], 2, /--load runs nothing, so it cannot take --cache/],
  [[join(root, "nx.json")], 1, /no graph; stored results are opened with --load/],
  [["missing.c"], 1, /missing\.c: no such file or folder/],
  [[hal, "-o", "table.xlsx"], 1, /table\.xlsx: the name of an output must end in/],
  [[hal, "-o", hal.replace(".dot", ".json"), "--pipelines", hal.replace(".dot", ".json")], 1, /would overwrite/],
])("compare %j is refused", async (words, status, reason) => {
  expect(await compare(...words)).toMatchObject({ status, error: expect.stringMatching(reason) });
});
