import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parsers } from "prettier/plugins/markdown";
import { expect, it } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));
const outlines = new Map<string, Promise<{ anchors: string[]; links: string[] }>>();

const descendants = (node) => [node, ...(node.children ?? []).flatMap(descendants)];

/** A page's links and pictures, and the anchors that GitHub gives its headings. */
async function outline(markdown: string) {
  const nodes = descendants(await parsers.markdown.parse(markdown, {}));
  const anchors: string[] = [];
  for (const heading of nodes.filter(({ type }) => type === "heading")) {
    const words = descendants(heading).map(({ value = "" }) => value);
    const slug = words
      .join("")
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let repeat = 1; anchors.includes(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.push(anchor);
  }
  return { anchors, links: nodes.flatMap(({ url }) => url ?? []) };
}

function outlineOf(file: string) {
  if (!outlines.has(file)) outlines.set(file, outline(readFileSync(file, "utf8")));
  return outlines.get(file);
}

async function resolves(link: string, page: string) {
  if (/^[a-z]+:/.test(link)) return true;
  const [path, anchor] = decodeURI(link).split("#");
  const file = path === "" ? page : join(dirname(page), path);
  if (!existsSync(file)) return false;
  return anchor === undefined || !file.endsWith(".md") || (await outlineOf(file)).anchors.includes(anchor);
}

it("finds the links and anchors of a page, but none in its code", async () => {
  const page =
    "# A `b`, c\n\n## A b c\n\n[x](y.md#z) ![p](q.svg) `[no](no)`\n\n```\n# no\n```\n\n| t |\n| - |\n| [u](v) |";
  expect(await outline(page)).toEqual({ anchors: ["a-b-c", "a-b-c-1"], links: ["y.md#z", "q.svg", "v"] });
});

it("has no broken link or anchor in the README or the manual", async () => {
  const manual = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
  const broken = [];
  for (const page of ["README.md", ...manual.map((name) => `docs/${name}`)]) {
    for (const link of (await outlineOf(join(root, page))).links) {
      if (!(await resolves(link, join(root, page)))) broken.push(`${page}: ${link}`);
    }
  }
  expect(broken).toEqual([]);
});
