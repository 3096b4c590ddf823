import { html, panel } from "../dom.js";
import type { PassRun } from "./data.js";

const lineClasses: Readonly<Record<string, string>> = { "+": "added", "-": "removed", "@": "aside" };

/** Every run of a pass. One opens to show how it changed the design's text. */
export function passesPanel(runs: readonly PassRun[]): HTMLElement {
  const rows = runs.map(rowOf);
  const idle = rows.filter((_, index) => !runs[index]?.isChanged && runs[index]?.notes.length === 0);
  const showsIdle = html("input", { type: "checkbox", change: hideIdle });
  function hideIdle(): void {
    for (const row of idle) row.hidden = !showsIdle.checked;
  }
  hideIdle();
  return panel(
    "passes",
    "What each pass changed",
    html("label", {}, showsIdle, `show the ${idle.length} runs that changed nothing`),
    rows,
  );
}

function rowOf({ name, summary, isChanged, size, changes, notes, difference }: PassRun, index: number): HTMLElement {
  const outcome = changes.join(", ") || (isChanged ? "the same counts" : "no change");
  const row = html(
    "details",
    {},
    html(
      "summary",
      {},
      html("span", { class: "aside number" }, `${index + 1}`),
      html("b", {}, name),
      html(
        "span",
        {},
        outcome,
        notes.map((note) => html("div", { class: "aside" }, note)),
      ),
      html("span", { class: "aside number" }, size),
    ),
  );
  const fill = (): void => {
    const lines = difference.map((line) =>
      html("div", { class: lineClasses[line.charAt(0)] }, line.replace(/^@/, " ")),
    );
    row.append(html("p", { class: "aside" }, summary), html("pre", {}, lines));
  };
  row.addEventListener("toggle", fill, { once: true });
  return row;
}
