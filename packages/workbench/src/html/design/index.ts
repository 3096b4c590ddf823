import { area, delay, type AreaEstimate } from "@wavestep/analyses";
import { Numbering, type Binding, type Target } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import type { DesignData, DesignState, Facts, PassRun, Stretch } from "../browser/design/data.js";
import { page } from "../page.js";
import { sheetsOf, sketchOf, verticesOf } from "./cdfg.js";
import { Charts } from "./charts.js";
import { linkPath } from "./critical-path.js";
import { Directory } from "./directory.js";
import { layOut } from "./layout.js";
import { sourceFile } from "./sources.js";
import { StateGraph } from "./state-graph.js";

export interface DesignPageInput {
  readonly binding: Binding;
  readonly target: Target;
  /** Those that the design was read from. */
  readonly files: readonly string[];
  /** The few figures that stand beside the title, and all that the summary lists. */
  readonly headline: Facts;
  readonly summary: Facts;
  readonly passes: readonly PassRun[];
}

/** A design as one HTML file that works offline. */
export async function designPage(input: DesignPageInput): Promise<string> {
  const { binding, target, passes } = input;
  const { module } = binding.schedule;
  const viz = await (await import("@viz-js/viz")).instance();
  const analyses = new AnalysisCache(target);
  const vertices = await verticesOf(module, analyses);
  const [directory, sheets] = [new Directory(binding, target, vertices), sheetsOf(vertices)];

  const [states, stretches]: [DesignState[], Stretch[]] = [[], []];
  for (const timeline of directory.timelines) {
    const [graph, charts] = [new StateGraph(timeline.machine, directory), new Charts(timeline, directory)];
    for (const run of graph.stretches) {
      for (const state of run)
        states.push({ name: directory.wording.state(state), stretch: stretches.length, issues: graph.issuesOf(state) });
      stretches.push({
        states: run.map((state) => directory.stateNumber(state)),
        graph: layOut(graph.sketch(run), viz),
        units: charts.units(run),
        registers: charts.registers(run),
      });
    }
  }

  const files = new Numbering<string>();
  const nodes = directory.describeNodes(sheets, files);
  for (const file of input.files) files.of(file);
  const [timing, size] = [analyses.analyse(delay, binding), analyses.analyse(area, binding)];
  const data: DesignData = {
    title: module.name,
    headline: [...input.headline, ["area", size.total.toFixed(0)], ["critical path", `${timing.period.toFixed(2)} ns`]],
    summary: [["estimated area", partsOf(size)], ...input.summary],
    files: files.items.map((file) => sourceFile(file, input.files)),
    nodes,
    sheets: sheets.map((sheet) => layOut(sketchOf(sheet, nodes), viz)),
    states,
    stretches,
    path: linkPath(timing, directory),
    passes,
  };
  return page("design", `${module.name}: Wavestep report`, data);
}

function partsOf({ total, units, registers, memories, multiplexers, logic, control }: AreaEstimate): string {
  const parts = Object.entries({ units, registers, memories, multiplexers, logic, control });
  return `${total.toFixed(0)}: ${parts.map(([name, part]) => `${name} ${part.area.toFixed(0)}`).join(", ")}`;
}
