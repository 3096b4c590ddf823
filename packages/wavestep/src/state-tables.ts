import { driveHdl, languageOf, type HdlSimulator } from "@wavestep/backends";
import {
  cubesMeet,
  firstDeparture,
  minimizeTable,
  netlistOfTable,
  walksThrough,
  type StateTable,
} from "@wavestep/controllers";
import { demand, encodeStates, present, WavestepError, zip, type Encoding, type Hdl } from "@wavestep/ir";
import { runPipeline } from "@wavestep/pass-manager";
import { driveNetlist } from "@wavestep/simulator";
import { configure } from "./configure.js";

export interface TableSettings {
  readonly minimize?: boolean;
  /** Without it, the table keeps any codes that it has, and its hardware is otherwise binary. */
  readonly encoding?: Encoding;
  readonly reset?: "synchronous" | "asynchronous";
  /** A back end, with its options. The default is the simulator's language. */
  readonly hdl?: string;
  readonly hdlOptions?: object;
  readonly simulator?: "builtin" | HdlSimulator;
}

export interface TableSynthesis {
  readonly table: StateTable;
  /** No table has fewer states. It is there only after minimisation. */
  readonly lowerBound?: number;
  readonly hdl: Hdl;
  /** The cycles for which the hardware was run against the original. */
  readonly cycles: number;
}

/**
 * Takes a state table to HDL. The new table is proved to do all that the original specifies, and the hardware is run
 * through every row of the original that its first state can reach.
 */
export async function synthesiseTable(original: StateTable, settings: TableSettings = {}): Promise<TableSynthesis> {
  const { minimize, encoding, reset, hdlOptions = {}, simulator = "builtin" } = settings;
  const minimized = minimize ? minimizeTable(original) : undefined;
  const departure = minimized && firstDeparture(original, minimized.table, minimized.standIns);
  if (departure) throw new WavestepError(`the minimised table is wrong: ${departure.text}`, departure.location);
  const uncoded = minimized?.table ?? original;
  const table = encoding
    ? { ...uncoded, codes: new Map(zip(uncoded.states, encodeStates(uncoded.states.length, encoding))) }
    : uncoded;

  const language = settings.hdl ?? (simulator === "builtin" ? "verilog" : languageOf(simulator));
  const { pipeline, registry } = await configure({
    pipeline: { version: 1, passes: [...(encoding ? [{ pass: "state-encoding", encoding }] : []), "verilog"] },
    hdl: language,
    passOptions: { [language]: hdlOptions },
  });
  const { design: hdl } = await runPipeline({ ...netlistOfTable(table), reset }, pipeline, registry, { leaves: "hdl" });
  demand(hdl.form === "hdl", "a back end must leave HDL");
  return { table, lowerBound: minimized?.lowerBound, hdl, cycles: await runAgainst(original, hdl, simulator) };
}

async function runAgainst(table: StateTable, hdl: Hdl, simulator: "builtin" | HdlSimulator): Promise<number> {
  const walks = walksThrough(table);
  const runs = walks.map((walk) => walk.map(({ input }) => [BigInt(`0b0${input}`)]));
  const seen = simulator === "builtin" ? driveNetlist(hdl.netlist, runs) : await driveHdl(hdl, runs, simulator);
  const steps = walks.flatMap((walk) => walk.map((step, cycle) => ({ ...step, walk, cycle })));
  demand(seen.length === steps.length, `${simulator} ran ${seen.length} cycles, not ${steps.length}`);
  for (const [index, { output, walk, cycle }] of steps.entries()) {
    const given = present(seen[index])[0]?.toString(2).padStart(table.outputs, "0") ?? "";
    if (cubesMeet(given, output)) continue;
    const inputs = walk.slice(0, cycle + 1).map(({ input }) => input);
    throw new WavestepError(`the RTL gives ${given}, not ${output}, after the inputs ${inputs.join(" ")}`);
  }
  return steps.length;
}
