// For each C file given: the area of the control blocks alone, in Yosys on osu018, with each way of collapsing them.
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { measure } from "@wavestep/backends";
import { cellInputs, cellOutputs, demand, isValue, JsonInput, type Netlist, type Pin } from "@wavestep/ir";
import { readStep, runPipeline } from "@wavestep/pass-manager";
import { configure, loadSource, synthesise } from "wavestep";
import { row } from "./tables.js";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { encoding: { type: "string", default: "binary" } },
});

/** The control blocks, with a pin for each net by which they meet the datapath. */
function controlOf(netlist: Netlist): Netlist {
  const isControl = ({ part }: Netlist["cells"][number]): boolean => part?.startsWith("control.") ?? false;
  const cells = netlist.cells.filter(isControl);
  const driven = new Set(cells.flatMap(cellOutputs));
  const used = new Set([
    ...netlist.cells.filter((it) => !isControl(it)).flatMap(cellInputs),
    ...netlist.pins.map(({ net }) => net),
  ]);
  const inputs = [...new Set(cells.flatMap(cellInputs))].filter(isValue).filter((net) => !driven.has(net));
  const pins = [
    ...inputs.map((net, index): Pin => ({ name: `i${index}`, direction: "input", role: "input", net })),
    ...[...driven]
      .filter((net) => used.has(net))
      .map((net, index): Pin => ({ name: `o${index}`, direction: "output", role: "output", net })),
  ];
  return { ...netlist, pins, cells: cells.map((cell) => ({ ...cell, part: undefined })), multiCycleParts: undefined };
}

row("Design", "States", "Uncollapsed", "Connecting", "Sharing");
row("-", "-:", "-:", "-:", "-:");
process.chdir(process.env.INIT_CWD ?? ".");
for (const file of files) {
  const source = await loadSource([file], { dropPrints: true });
  const areas: number[] = [];
  let states = 0;
  for (const collapsing of ["none", "connecting", "sharing"]) {
    const passOptions = { controller: { collapsing } };
    const configuration = await configure({
      ...values,
      pipeline: "matisse",
      scheduler: "list",
      target: "osu018",
      passOptions,
    });
    const { hdl, report } = await synthesise(source.design(), configuration);
    const { pipeline, registry } = configuration;
    const { design } = await runPipeline(
      controlOf(hdl.netlist),
      { ...pipeline, steps: [readStep(new JsonInput("verilog"), registry)] },
      registry,
    );
    demand(design.form === "hdl", "the pipeline ends in no back end");
    const { area } = await measure(design, pipeline.target);
    areas.push(area ?? NaN);
    states = report.states;
  }
  const [whole = NaN, ...collapsed] = areas;
  row(
    `\`${basename(file, ".c")}\``,
    states,
    whole.toLocaleString("en"),
    ...collapsed.map((area) => `${(100 * (area / whole - 1)).toFixed(0)}%`),
  );
}
