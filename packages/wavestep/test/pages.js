import { readFileSync } from "node:fs";
import { withFiles } from "@wavestep/testing";
import { expect } from "vitest";
import { run } from "./commands.js";

/** With one multiplier on the `unit` target, its four operations take a step each. */
export const products = `int products(int a, int b, int c) {
  int p = a * b;
  int q = p * c;
  int s = p + q;
  return s - a;
}
`;

/** What `synth --html` writes. A word that starts with `./` is one of the files. */
export const pageOf = (files, ...words) =>
  withFiles(files, async (pathOf) => {
    const placed = words.map((word) => (word.startsWith("./") ? pathOf(word) : word));
    const { status, out, error } = await run("synth", ...placed, "--html", "--json", "-o", pathOf("out"));
    expect(status, error).toBe(0);
    const { files: written } = JSON.parse(out);
    return readFileSync(
      written.find((file) => file.endsWith(".html")),
      "utf8",
    );
  });

export const dataOf = (html) => JSON.parse(/id="data">(.*?)<\/script>/s.exec(html)[1]);

/** Expects each instance of each operation in every view, and gives the number of instances. */
export function expectAllLinked({ nodes, states, stretches, sheets, files, path }) {
  const issues = states.flatMap(({ issues, stretch }, state) => issues.map((issue) => ({ ...issue, state, stretch })));
  const lineCounts = files.map(({ text }) => text?.split("\n").length);
  const unlinked = issues.filter(({ node, state, stretch, unit = "no unit" }) => {
    const [{ graph, units }, { sheet, file, line }] = [stretches[stretch], nodes[node]];
    const isDrawn = ({ boxes }, where) =>
      boxes.some(
        ({ shape, rows }) => shape !== "elsewhere" && rows.some((row) => row.nodes[0] === node && row.state === where),
      );
    const spans = (bar) => bar.nodes[0] === node && bar.state <= state && state <= bar.last;
    const isMerge = nodes[node].label.startsWith("merge");
    return !(
      isDrawn(graph, state) &&
      units.some(({ name, bars }) => name === unit && bars.some(spans)) &&
      (isMerge || isDrawn(sheets[sheet])) &&
      line <= lineCounts[file]
    );
  });
  expect(unlinked).toEqual([]);
  const isMarked = (step) => step.nodes.length > 0 && step.nodes.every((node) => path.link.nodes.includes(node));
  expect(path.steps.filter((step) => step.kind === "unit" && !isMarked(step))).toEqual([]);
  return issues.length;
}
