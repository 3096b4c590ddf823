import {
  driversOf,
  isConstant,
  present,
  type Arm,
  type Cell,
  type Multiplexer,
  type Operand,
  type Register,
} from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { Wiring } from "./wiring.js";

/**
 * A LUT of six inputs holds three arms of a one-hot multiplexer, but four if their selects are encoded in two bits. This
 * builds each wide multiplexer as a tree of those. The encoding puts a gate more before the selects, which the schedule has
 * not allowed for, and takes gates out of the data's way.
 */
export const multiplexerTrees = definePass({
  name: "multiplexer-trees",
  summary: "Encodes the selects of wide multiplexers, so that one LUT chooses among four inputs.",
  takes: "netlist",
  leaves: "netlist",
  options: z.object({
    width: z.int().positive().default(8).describe("The fewest bits of a multiplexer that pay for an encoder."),
  }),
  run(netlist, { width }, { target }) {
    const drivers = driversOf(netlist);
    const isChosen = (cell: Cell): cell is Multiplexer | Register =>
      (cell.kind === "register" || (cell.kind === "multiplexer" && cell.isIdleFree === true)) &&
      cell.output.width >= width &&
      cell.arms.filter(({ data }) => !isConstant(data)).length > 1;
    if (target.technology.flow !== "xilinx" || !netlist.cells.some(isChosen)) return "unchanged";

    const wiring = new Wiring();
    for (const cell of netlist.cells) {
      const { part, purpose, location } = cell;
      wiring.within({ part, purpose }, () => {
        if (!isChosen(cell)) return wiring.add({ ...cell });
        wiring.location = location;
        const root = treeOf(wiring, cell.arms, (data) => significantBits(data, drivers), cell.output.name);
        if (cell.kind === "register") wiring.add({ ...cell, arms: [root] });
        else wiring.connect(cell.output, root.data, location);
      });
    }
    return { ...netlist, cells: wiring.finish(netlist.pins) };
  },
});

/**
 * One arm that stands for all. Narrow arms go together, since their high bits then need no logic. Constants are chosen
 * last, where a flip-flop's own set and reset may serve.
 */
function treeOf(wiring: Wiring, arms: readonly Arm[], bitsOf: (data: Operand) => number, name: string): Arm {
  const anyOf = (some: readonly (Arm | undefined)[]): Operand =>
    wiring.anyOf(
      some.flatMap((arm) => arm?.select ?? []),
      `${name}.select`,
    );
  const joined = (group: readonly Arm[]): Arm => {
    const [a, b, c, d] = group;
    const pair = (even: Arm, odd: Arm | undefined): Operand =>
      odd ? wiring.select(anyOf([b, d]), odd.data, even.data, `${name}.choice`) : even.data;
    const low = pair(present(a), b);
    const data = c ? wiring.select(anyOf([c, d]), pair(c, d), low, `${name}.choice`) : low;
    return { select: anyOf(group), data };
  };
  const constants = arms.filter(({ data }) => isConstant(data));
  const queue = arms.filter(({ data }) => !isConstant(data)).sort((a, b) => bitsOf(a.data) - bitsOf(b.data));
  while (queue.length > 1) queue.push(joined(queue.splice(0, 4)));
  const root = present(queue[0]);
  if (constants.length === 0) return root;
  return joined([
    root,
    { select: anyOf(constants), data: wiring.choose(constants, root.data.width, `${name}.constant`) },
  ]);
}

function significantBits(net: Operand, drivers: ReadonlyMap<Operand, Cell>): number {
  const driver = drivers.get(net);
  return driver?.kind === "logic" && driver.opcode === "zext" ? present(driver.operands[0]).width : net.width;
}
