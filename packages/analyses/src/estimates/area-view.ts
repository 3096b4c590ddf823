import { formatLocation, sum, table } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { z } from "zod";
import { area, type AreaEstimate, type ComponentArea, type Tally } from "./area.js";
import type { ControllerArea } from "./controller-area.js";
import { figure, sideBySide, type Row } from "./side-by-side.js";

export const areaView = defineView({
  name: "area",
  summary: "Estimates the area of the datapath and the controllers, before and after binding.",
  takes: "binding",
  options: z.object({
    largest: z.int().nonnegative().default(10).describe("How many of the largest components the text lists."),
  }),
  show(binding, { largest }, { target, analyse }) {
    const stages = { before: analyse(area, binding.schedule), after: analyse(area, binding) };
    const listed = stages.after.components.slice(0, largest);
    const { name } = binding.schedule.module;
    const sections = [
      `Estimated area of ${name} on ${target.name}, in the target's measure, with counts in brackets\n` +
        sideBySide(stages, sumRows(Object.keys(stages.after.units.kinds))),
      target.layout
        ? `Layout\n${sideBySide(stages, [...countRows, ...layoutRows])}`
        : `Layout, as counts only: ${target.name} has no "layout" figures\n${sideBySide(stages, countRows)}`,
      ...(listed.length > 0 ? [`Largest components after binding\n${componentTable(listed)}`] : []),
    ];
    return { text: sections.join("\n"), data: { target: target.name, ...stages } };
  },
});

function counted(tally: Tally | undefined): string {
  return `${figure(tally?.area ?? 0)} (${tally?.count ?? 0})`;
}

function sumRows(kinds: readonly string[]): Row<AreaEstimate>[] {
  return [
    ...kinds.map((kind): Row<AreaEstimate> => [`units: ${kind}`, ({ units }) => counted(units.kinds[kind])]),
    ["registers", ({ registers }) => counted(registers)],
    ["memories", ({ memories }) => counted(memories)],
    ["multiplexers, as 2:1 equivalents", ({ multiplexers }) => counted(multiplexers)],
    ["other logic", ({ logic }) => counted(logic)],
    ["controllers", ({ control }) => counted(control)],
    ["total", ({ total }) => figure(total)],
  ];
}

function overControllers(measure: (controller: ControllerArea) => number | undefined): Row<AreaEstimate>[1] {
  return ({ controllers }) => figure(sum(controllers, (controller) => measure(controller) ?? 0));
}

const countRows: Row<AreaEstimate>[] = [
  ["bit slices", ({ slices }) => figure(slices.bits)],
  ["transistors in a slice", ({ slices }) => figure(slices.transistorsPerSlice)],
  ["tracks in a slice", ({ slices }) => figure(slices.tracks)],
  ["controller outputs", overControllers(({ outputs }) => outputs)],
  ["controller product terms", overControllers(({ terms }) => terms)],
  ["controller transistors", overControllers(({ transistors }) => transistors)],
];

const layoutRows: Row<AreaEstimate>[] = [
  ["datapath, µm²", ({ slices }) => figure(slices.layout?.area ?? 0)],
  ["controllers as standard cells, µm²", overControllers(({ standardCells }) => standardCells?.area)],
  ["controllers as PLAs, µm²", overControllers(({ pla }) => pla?.area)],
];

function componentTable(components: readonly ComponentArea[]): string {
  return table([
    ["name", "kind", "width", "area", "multiplexers", "source"],
    ...components.map((it) => [
      it.name,
      it.kind,
      `${it.width}`,
      figure(it.area),
      counted(it.multiplexers),
      it.location ? formatLocation(it.location) : "",
    ]),
  ]);
}
