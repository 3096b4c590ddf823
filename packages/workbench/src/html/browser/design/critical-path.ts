import { html } from "../dom.js";
import type { PathRow } from "./data.js";
import { data, select } from "./selection.js";
import { View } from "./view.js";

/** The steps of the critical path, each with a bar on the time line of one cycle. */
export function criticalPathView(): View {
  const { period, slack, steps, link } = data.path;
  const span = Math.max(period, period + slack);
  const figures = `${period.toFixed(2)} ns, slack ${slack.toFixed(2)}`;
  const view = new View("path", "Critical path", [
    html("span", { class: slack < 0 ? "late" : "aside" }, figures),
    html(
      "button",
      { click: () => select(link), title: `In the state ${data.states[link.state ?? -1]?.name}` },
      "Select",
    ),
  ]);
  const rowOf = (step: PathRow): HTMLElement => {
    const { kind, name, delay, arrival } = step;
    const bar = html("i");
    bar.style.marginLeft = `${(100 * (arrival - delay)) / span}%`;
    bar.style.width = `${(100 * delay) / span}%`;
    const row = html(
      "tr",
      {},
      html("td", { class: "aside" }, kind),
      html("td", { class: "name", title: name }, name),
      html("td", { class: "number" }, delay.toFixed(2)),
      html("td", { class: "number" }, arrival.toFixed(2)),
      html("td", { class: "time" }, html("div", {}, bar)),
    );
    return view.link(row, { nodes: step.nodes }, step);
  };
  const headings = ["step", "", "delay", "arrival", ""].map((title, column) =>
    html("th", { class: column >= 2 && "number" }, title),
  );
  view.show(() => html("table", {}, html("tr", {}, headings), steps.map(rowOf)));
  view.follow();
  return view;
}
