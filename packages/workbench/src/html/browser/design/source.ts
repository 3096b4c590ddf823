import { html, menu } from "../dom.js";
import { data, selection } from "./selection.js";
import { View } from "./view.js";

/** After the first of these groups of lines, the browser lays out only those that are in sight. */
const groupSize = 500;

/** The source, a file at a time. A line selects all its operations. */
export function sourceView(): View {
  const chooser = menu(
    "File",
    data.files.map(({ name }) => name),
    draw,
  );
  const view = new View("source", "Source", chooser);
  const scheduled = new Set(data.states.flatMap(({ issues }) => issues.map(({ node }) => node)));

  function draw(file: number): void {
    const text = data.files[file]?.text;
    const byLine = Map.groupBy(data.nodes.keys(), (node) => data.nodes[node]?.file === file && data.nodes[node].line);
    const lineOf = (code: string, index: number): HTMLElement => {
      const all = byLine.get(index + 1) ?? [];
      const operations = all.filter((node) => scheduled.has(node));
      const line = html("div", { class: "line", "data-line": index + 1 }, code);
      // A merge is not in the CDFG, where the parameter that it stands for must light up.
      const isDrawn = operations.some((node) => data.nodes[node]?.sheet !== undefined);
      return view.link(line, { nodes: all }, { nodes: isDrawn ? operations : all });
    };
    chooser.selectedIndex = file;
    view.show(() => {
      if (text === undefined) return html("p", { class: "hint" }, "The text of this file is not in the report.");
      const lines = text.trimEnd().split("\n").map(lineOf);
      const groups = Map.groupBy(lines, (_, index) => Math.floor(index / groupSize));
      return [...groups.values()].map((group) => html("div", { class: "lines" }, group));
    });
  }

  view.follow(() => {
    const file = selection().lead?.file;
    if (file !== undefined && file !== chooser.selectedIndex) draw(file);
  });
  draw(0);
  return view;
}
