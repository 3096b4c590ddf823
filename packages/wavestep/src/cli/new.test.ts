import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { root, run } from "../../test/commands.js";
import { inFolder } from "../../test/projects.js";

it("makes a scheduler that loads at once, in the default pipeline's place for it", () =>
  inFolder({}, async () => {
    const { files, next } = JSON.parse((await run("new", "scheduler", "Mine-2", "--json")).out);
    expect(files.toSorted()).toEqual(readdirSync("Mine-2").map((file) => `Mine-2/${file}`));
    expect(next).toContain("wavestep conform ./Mine-2");

    const passesIn = (file) => JSON.parse(readFileSync(file, "utf8")).passes;
    const usual = passesIn(`${root}packages/wavestep/pipelines/default.json`);
    expect(passesIn("Mine-2/pipeline.json")).toEqual(
      usual.with(
        usual.findIndex(({ pass }) => pass === "segment-based"),
        "Mine-2",
      ),
    );

    // With two multipliers and two ALUs, HAL takes its critical path of 4 steps.
    const hal = [`${root}test-designs/graphs/hal.dot`, "--units", "mul=2,alu=2", "--json"];
    const { out } = await run("schedule", ...hal, "--pipeline", "Mine-2/pipeline.json");
    expect(JSON.parse(out)).toMatchObject({ scheduler: "Mine-2", latency: 4 });
  }));

it.each([
  ["router", "mine", 2, /Allowed choices are scheduler, transform, analysis, binder, backend/],
  ["scheduler", "list", 1, /"list" is a built-in scheduler/],
  ["transform", "cycles", 1, /"cycles" is a built-in analysis/],
  ["scheduler", "../up", 1, /cannot name both a folder and a pass/],
  ["scheduler", "two words", 1, /cannot name both a folder and a pass/],
  ["scheduler", "", 1, /cannot name both a folder and a pass/],
  ["scheduler", "folder", 1, /folder: this exists already/],
  ["binder", "file", 1, /file: this exists already/],
])("refuses new %s %j, and changes nothing", (kind, name, status, message) =>
  inFolder({ "folder/index.ts": "mine", file: "mine" }, async () => {
    expect(await run("new", kind, name)).toEqual({ status, out: "", error: expect.stringMatching(message) });
    expect(readdirSync(".", { recursive: true }).sort()).toEqual(["file", "folder", "folder/index.ts"]);
    expect(readFileSync("folder/index.ts", "utf8") + readFileSync("file", "utf8")).toBe("minemine");
  }),
);
