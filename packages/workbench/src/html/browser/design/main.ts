import { definitions, html, menu, panel } from "../dom.js";
import { ChartView } from "./chart.js";
import { criticalPathView } from "./critical-path.js";
import { detailsBar } from "./details.js";
import { arrowHeads, GraphView } from "./graph.js";
import { passesPanel } from "./passes.js";
import { data, onSelection, select } from "./selection.js";
import { sourceView } from "./source.js";

const sheets = menu(
  "Part of the CDFG",
  data.sheets.map(({ title }) => title),
  showSheet,
);
const stretches = menu(
  "Machine and states",
  data.stretches.map(({ graph }) => graph.title),
  showStretch,
);
const legend = html(
  "footer",
  {},
  ["data", "control", "order", "carried"].map((kind) => html("span", { class: kind }, kind)),
  html("span", { class: "critical" }, "critical"),
);
const cdfg = new GraphView("cdfg", "CDFG", sheets, legend);
const states = new GraphView("states", "State graph", stretches);
const units = new ChartView("units", "Units by step");
const registers = new ChartView("registers", "Register lifetimes");

onSelection(({ lead, state = -1 }) => {
  const [sheet, stretch] = [lead?.sheet, data.states[state]?.stretch];
  if (sheet !== undefined && sheet !== sheets.selectedIndex) showSheet(sheet);
  if (stretch !== undefined && stretch !== stretches.selectedIndex) showStretch(stretch);
});
for (const view of [cdfg, states, units, registers]) view.follow();
addEventListener("keydown", ({ key }) => key === "Escape" && select({ nodes: [] }));

document.body.append(
  html(
    "header",
    {},
    html("h1", {}, data.title),
    data.headline.map(([name, value]) => html("p", {}, `${name} `, html("b", {}, value))),
    html("nav", {}, html("a", { href: "#summary" }, "Summary"), html("a", { href: "#passes" }, "Passes")),
  ),
  html(
    "main",
    {},
    html(
      "div",
      { id: "views" },
      [sourceView(), cdfg, states, criticalPathView(), units, registers].map(({ element }) => element),
      detailsBar(),
    ),
    panel("summary", "Summary", undefined, definitions(data.summary)),
    passesPanel(data.passes),
  ),
  arrowHeads(),
);
if (data.sheets.length > 0) showSheet(0);
else
  cdfg.show(() =>
    html(
      "p",
      { class: "hint" },
      "None is drawn: the design has no operations, or too many accesses that keep their order.",
    ),
  );
showStretch(0);

function showSheet(index: number): void {
  sheets.selectedIndex = index;
  cdfg.draw(data.sheets[index]);
}

function showStretch(index: number): void {
  const stretch = data.stretches[index];
  if (!stretch) return;
  stretches.selectedIndex = index;
  states.draw(stretch.graph);
  units.draw(stretch, stretch.units, "These states issue no operation.");
  registers.draw(stretch, stretch.registers, "These states begin with no value in a register.");
}
