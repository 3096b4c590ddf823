import { html } from "../dom.js";
import type { Bar, Lane, Stretch } from "./data.js";
import { data } from "./selection.js";
import { classesOf, View } from "./view.js";

/** A column for each state and a lane for each unit or register. */
export class ChartView extends View {
  draw({ states }: Stretch, lanes: readonly Lane[], ifEmpty: string): void {
    const [first = 0] = states;
    const heading = (state: number): HTMLElement => {
      const name = data.states[state]?.name;
      return this.link(html("div", { title: name }, html("bdi", {}, name)), { nodes: [], state });
    };
    const row = (name: string, cells: readonly HTMLElement[]): HTMLElement =>
      html(
        "div",
        { class: "lane" },
        html("b", { title: name }, html("bdi", {}, name)),
        html("div", { class: "cells" }, cells),
      );
    this.show(() => {
      if (lanes.length === 0) return html("p", { class: "hint" }, ifEmpty);
      const chart = html(
        "div",
        { class: "chart" },
        row("", states.map(heading)),
        lanes.map(({ name, bars }) =>
          row(
            name,
            bars.map((bar) => this.#bar(bar, first)),
          ),
        ),
      );
      chart.style.setProperty("--columns", `${states.length}`);
      const longest = lanes.reduce((most, { name }) => Math.max(most, name.length), 0);
      this.box.style.setProperty("--names", `${16 + 7 * Math.min(longest, 16)}px`);
      return chart;
    });
  }

  /** Bars that share a cell, as exclusive operations do, are stacked by the grid. */
  #bar(bar: Bar, first: number): HTMLElement {
    const { label, state, last, nodes, readers } = bar;
    const element = html(
      "div",
      { class: `bar ${readers ? "value" : classesOf(bar)}`, title: label },
      html("span", {}, label),
    );
    element.style.gridColumn = `${state - first + 1} / ${last - first + 2}`;
    // A value leads to its producers, which ran in other states; or else to its readers.
    return this.link(element, bar, readers ? { nodes: nodes.length > 0 ? nodes : readers } : bar);
  }
}
