import {
  cellOutputs,
  combinationalOrder,
  demand,
  isCombinational,
  isConstant,
  isDivision,
  isShift,
  NameScope,
  type Cell,
  type Netlist,
  type Operand,
} from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";

const options = z.object({
  style: z
    .enum(["merged", "separate", "units", "sliced"])
    .default("merged")
    .describe("One module; controller and datapath apart; large units extracted too; or the datapath sliced as well."),
  large: z.int().positive().default(8).describe("The bits from which an arithmetic unit is extracted."),
  slices: z
    .enum(["states", "clusters"])
    .default("states")
    .describe("What a slice holds the logic of: some states, or a partitioner's cluster."),
  states: z.int().positive().default(4).describe("The states of one slice."),
});

/**
 * xTractor's four architectures (Ellervee 2000, §2.3, Fig. 2.2). They divide the same hardware into modules. The
 * multiplexers before the registers and the shared units choose among the slices' outputs, and stay in the datapath, as
 * do comparators. There is no encoder to idle the other slices, which the thesis says may be left out.
 */
export const architecture = definePass({
  name: "architecture",
  summary: "Divides the netlist into modules: the controller, the datapath, its large units and its slices.",
  takes: "netlist",
  leaves: "netlist",
  prerequisites: ["controller"],
  options,
  run(netlist, settings) {
    const { style, large } = settings;
    const control = controlOf(netlist);
    const units = style === "separate" ? new Map<Cell, string>() : largeUnits(netlist, large);
    const sliceOf = style === "sliced" ? slicer(netlist, settings) : () => undefined;
    const partOf = (cell: Cell): string | undefined => {
      if (netlist.multiCycleParts?.has(cell.part ?? "")) return cell.part;
      if (style === "merged") return undefined;
      return control.has(cell) ? "controller" : (units.get(cell) ?? sliceOf(cell) ?? "datapath");
    };
    if (netlist.cells.every((cell) => cell.part === partOf(cell))) return "unchanged";
    return { ...netlist, cells: netlist.cells.map((cell) => ({ ...cell, part: partOf(cell) })) };
  },
});

/** The state machines, and the gates that turn their states and the conditions into selects and enables. */
function controlOf(netlist: Netlist): Set<Cell> {
  const control = new Set<Cell>(netlist.cells.filter(({ kind }) => kind === "controller"));
  const signals = new Set<Operand>([...control].flatMap(cellOutputs));
  for (const cell of combinationalOrder(netlist)) {
    const isGate = cell.kind === "logic" && cell.opcode === "and" && cell.operands.some((net) => signals.has(net));
    const isSum =
      cell.kind === "multiplexer" &&
      cell.output.width === 1 &&
      cell.arms.every(({ select, data }) => signals.has(select) && isConstant(data));
    if (!isGate && !isSum) continue;
    control.add(cell);
    signals.add(cell.output);
  }
  return control;
}

/** A shared unit goes whole. An operation that shares nothing is a unit of one cell. */
function largeUnits({ cells }: Netlist, large: number): Map<Cell, string> {
  const isLarge = (cell: Cell): boolean => {
    if (cell.kind !== "logic" || cell.output.width < large) return false;
    const {
      opcode,
      operands: [, amount],
    } = cell;
    return (
      ["add", "offset", "sub", "mul"].includes(opcode) ||
      isDivision(opcode) ||
      (isShift(opcode) && amount?.kind === "value")
    );
  };
  const shared = new Set(cells.filter(isLarge).flatMap(({ purpose }) => purpose?.unit ?? []));
  const names = new NameScope("_", shared);
  return new Map(
    cells.flatMap((cell): [Cell, string][] => {
      const unit = cell.purpose?.unit;
      if (unit !== undefined) return shared.has(unit) ? [[cell, unit]] : [];
      return cell.kind === "logic" && isLarge(cell) ? [[cell, names.claim(`${cell.opcode}.${cell.output.name}`)]] : [];
    }),
  );
}

/** Logic that several states use is in the slice of the first. */
function slicer({ cells }: Netlist, { slices, states }: z.output<typeof options>): (cell: Cell) => string | undefined {
  const numbers = new Map<Operand | undefined, number>();
  let count = 0;
  for (const controller of cells.filter((cell) => cell.kind === "controller")) {
    for (const [index, { output }] of controller.states.entries())
      numbers.set(output, count + Math.floor(index / states));
    count += Math.ceil(controller.states.length / states);
  }
  const hasWork = cells.some(({ kind, purpose }) => kind === "logic" && purpose?.state);
  const isPartitioned = cells.some(({ purpose }) => purpose?.cluster !== undefined);
  demand(
    slices === "states" || isPartitioned || !hasWork,
    "slices by clusters need a partitioner before the scheduler, such as kernighan-lin",
  );
  return (cell) => {
    const number = slices === "states" ? numbers.get(cell.purpose?.state) : cell.purpose?.cluster;
    return number !== undefined && isCombinational(cell) && cell.kind !== "lookup" ? `slice${number}` : undefined;
  };
}
