import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { configure } from "wavestep";
import { describe, expect, it } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));
const page = readFileSync(join(root, "docs/papers.md"), "utf8");
const { passes, views } = (await configure()).registry;

/** Each `pass`, `pass.option` or `pass.option=value`. Code that is the text of a link is left to the test of links. */
function mentionsIn(text: string) {
  const spans = [...text.replace(/\[`[^`]+`\]/g, "").matchAll(/`([^`]+)`/g)].map(([, span]) => span);
  return spans.filter((span) => !span.startsWith("--")).map((span) => span.split(/[.=]/));
}

/** The source of each pass, with its comments unwrapped. One that an index.ts declares has the whole folder. */
function sourcesOfPasses() {
  const files = ["transforms", "schedulers", "binders", "controllers", "backends"]
    .map((name) => join(root, "packages", name, "src"))
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)))
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .map((file) => ({ file, text: readFileSync(file, "utf8").replace(/\s*\n\s*(\* |\/\/ )?/g, " ") }));
  return passes.map(({ name, summary }) => {
    const home = files.find(({ text }) => text.includes(summary));
    if (!home) throw new Error(`found no declaration of the pass "${name}"`);
    const isFolder = basename(home.file) === "index.ts";
    const own = isFolder ? files.filter(({ file }) => dirname(file) === dirname(home.file)) : [home];
    return { name, source: own.map(({ text }) => text).join(" ") };
  });
}

describe("the table of papers", () => {
  it("names only passes, analyses, options and values that exist", () => {
    const mentions = mentionsIn(page);
    const wrong = mentions.filter(([name, option, value]) => {
      const member = [...passes, ...views].find((it) => it.name === name);
      if (!member || option === undefined) return !member;
      const schema = member.options.shape[option];
      return !schema || (value !== undefined && !schema.safeParse(value).success);
    });
    expect(mentions).not.toEqual([]);
    expect(wrong).toEqual([]);
  });

  const sources = sourcesOfPasses();
  const sections = page.split(/^## /m).map((text) => ({ paper: text.split("\n")[0], text }));
  const built = sections.filter(({ paper }) => /\d{4}$/.test(paper));
  const citing = (paper: string) => sources.filter(({ source }) => source.includes(paper)).map(({ name }) => name);

  it("has each pass under every paper that its source cites", () => {
    const missing = built.flatMap(({ paper, text }) => {
      const named = mentionsIn(text).map(([name]) => name);
      return citing(paper).flatMap((name) => (named.includes(name) ? [] : `${name} cites ${paper}`));
    });
    expect(citing("Lakshminarayana, Khouri and Jha 1997")).toContain("wavesched");
    expect(missing).toEqual([]);
  });

  it("lists all 17 papers, and none as not built that a pass cites", () => {
    const unbuilt = [...sections.at(-1).text.matchAll(/^\| ([^|]+ \d{4}) /gm)].map(([, paper]) => paper);
    expect(built.length + unbuilt.length).toBe(17);
    expect(unbuilt.flatMap(citing)).toEqual([]);
  });
});
