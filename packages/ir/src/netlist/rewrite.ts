import { present } from "../diagnostics.js";
import { reversePostorder } from "../flow.js";
import { isValue, type Operand } from "../values.js";
import {
  cellInputs,
  driversOf,
  type Arm,
  type Cell,
  type Controller,
  type ControlState,
  type Netlist,
} from "./netlist.js";

/** The cells that the pins and the printers depend on. */
export function neededCells(netlist: Pick<Netlist, "cells" | "pins">): Cell[] {
  const { cells, pins } = netlist;
  const drivers = driversOf(netlist);
  const feeding = (nets: readonly Operand[]): Cell[] => nets.flatMap((net) => drivers.get(net) ?? []);
  const roots = [...feeding(pins.map(({ net }) => net)), ...cells.filter(({ kind }) => kind === "printer")];
  const successors = (cell: Cell | "outside"): Cell[] => (cell === "outside" ? roots : feeding(cellInputs(cell)));
  const needed = new Set(reversePostorder({ entry: "outside", successors }));
  return cells.filter((cell) => needed.has(cell));
}

/** A copy of a cell that reads other nets. It loses the arms that are then never selected. */
export function withInputs(cell: Cell, replace: (net: Operand) => Operand): Cell {
  const armsOf = (arms: readonly Arm[]): Arm[] =>
    arms
      .map(({ select, data }) => ({ select: replace(select), data: replace(data) }))
      .filter(({ select }) => isValue(select) || select.bits === 1n);
  switch (cell.kind) {
    case "logic":
      return { ...cell, operands: cell.operands.map(replace) };
    case "multiplexer":
    case "register":
      return { ...cell, arms: armsOf(cell.arms) };
    case "ram": {
      const ports = cell.ports.map(({ address, read, write }) => ({
        address: replace(address),
        read: read && { ...read, enable: replace(read.enable) },
        write: write && { enable: replace(write.enable), data: replace(write.data) },
      }));
      return { ...cell, ports };
    }
    case "lookup":
      return { ...cell, address: replace(cell.address) };
    case "controller":
      return withStates(cell, (state) => state, replace);
    case "printer":
      return { ...cell, enable: replace(cell.enable), operands: cell.operands.map(replace) };
  }
}

/** A copy of a controller that has only the states which stand for themselves, and for the others that they stand for. */
export function withStates(
  controller: Controller,
  standIn: (state: ControlState) => ControlState | undefined,
  replace: (condition: Operand) => Operand = (condition) => condition,
): Controller {
  const kept = controller.states.filter((state) => standIn(state) === state);
  const copies = new Map<ControlState | undefined, ControlState>(
    kept.map((state) => [state, { ...state, transitions: [] }]),
  );
  for (const state of kept) {
    for (const { condition, target } of state.transitions) {
      const copy = copies.get(standIn(target));
      if (copy) present(copies.get(state)).transitions.push({ condition: replace(condition), target: copy });
    }
  }
  return { ...controller, states: [...copies.values()] };
}
