import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { demand, getOrInsert, maximum } from "@wavestep/ir";
import { z } from "zod";
import { execute } from "../programs.js";

/** Nanoseconds for the route to each LUT, DSP block and RAM on a path. Carry chains and cascades have their own wires. */
export const routingAllowance = 0.3;

/** The slowest path between registers and pins. */
export interface LongestPath {
  /** In nanoseconds, with the flip-flops' own delay and setup. */
  readonly delay: number;
  /** Yosys's listing of its cells, from the last. */
  readonly listing: string;
}

const bits = z.array(z.union([z.number(), z.string()]));
const cellSchema = z.looseObject({
  type: z.string(),
  port_directions: z.record(z.string(), z.string()).default({}),
  connections: z.record(z.string(), bits),
});
const moduleSchema = z.looseObject({ cells: z.record(z.string(), cellSchema) });
const designSchema = z.looseObject({ modules: z.record(z.string(), moduleSchema) });

const routeModule = `module ROUTE(input I, output O); specify (I => O) = ${1000 * routingAllowance}; endspecify endmodule`;

/**
 * Times a design that Yosys has mapped to Xilinx cells and written as JSON. Yosys knows only the cells' delays, so each
 * route becomes a cell too. To add the routes afterwards would miss a path of many quick cells.
 */
export async function longestPath(folder: string, file: string, top: string): Promise<LongestPath> {
  const { modules } = designSchema.parse(JSON.parse(await readFile(join(folder, file), "utf8")));
  const module = modules[top];
  demand(module !== undefined, `Yosys has written no module ${top}`);
  addRoutes(module);
  await writeFile(join(folder, "routed.json"), JSON.stringify({ modules: { [top]: module } }));
  await writeFile(join(folder, "route.v"), routeModule);
  const script = ["read_json routed.json", "read_verilog -lib -specify +/xilinx/cells_sim.v route.v", "sta"];
  const log = await execute(["yosys", ...script.flatMap((line) => ["-p", line])], folder);
  const [, picoseconds = "0", listing = ""] = /Latest arrival time in .* is (\d+):\n([^]*?)\n\n/.exec(log) ?? [];
  return { delay: Number(picoseconds) / 1000, listing };
}

function addRoutes({ cells }: z.output<typeof moduleSchema>): void {
  const own = Object.values(cells);
  const nets = own.flatMap(({ connections }) => Object.values(connections).flat());
  // The pins' nets have the lowest numbers, even those that no cell uses.
  const unused = 1e6 + maximum(nets, (net) => (typeof net === "number" ? net : 0));
  const ends = new Map<number, number>();
  for (const { type, port_directions: directions, connections } of own) {
    for (const [pin, wires] of Object.entries(connections)) {
      if (directions[pin] !== "input" || !isRouted(type, pin)) continue;
      connections[pin] = wires.map((net) =>
        typeof net === "number" ? getOrInsert(ends, net, () => unused + ends.size) : net,
      );
    }
  }
  for (const [start, end] of ends)
    cells[`$route${start}`] = { type: "ROUTE", port_directions: {}, connections: { I: [start], O: [end] } };
}

function isRouted(type: string, pin: string): boolean {
  return /^(LUT|INV|SRL|DSP|RAM)/.test(type) && !/CLK|^[ABP]CIN|CASC/.test(pin);
}
