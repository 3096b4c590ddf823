import {
  combinationalOrder,
  isConstant,
  lowBits,
  picketBefore,
  type Cell,
  type Clocking,
  type Controller,
  type Netlist,
  type Operand,
} from "@wavestep/ir";
import { Wiring } from "../wiring.js";
import { splitByClock, type Pickets } from "./machines.js";

/**
 * Gives each register and controller that can change in only one picket the phase clock whose edge ends that picket.
 * With `splitsControllers`, each other controller becomes one machine for each clock. Nothing changes at the pins.
 */
export function withPhaseClocks(
  netlist: Netlist,
  clocking: Clocking,
  counter: Controller,
  splitsControllers: boolean,
): Netlist {
  const picketsOf = picketsIn(netlist, counter);
  const wiring = new Wiring();
  for (const cell of netlist.cells) {
    const [only, another] = picketsOf(enablesOf(cell));
    const clock = another === undefined && clocking.phases.find((phase) => picketBefore(clocking, phase) === only);
    if (clock && (cell.kind === "register" || cell.kind === "controller")) wiring.add({ ...cell, clock });
    else if (cell.kind !== "controller" || cell === counter || !splitsControllers) wiring.add(cell);
    else wiring.within({ part: cell.part }, () => splitByClock(wiring, cell, { clocking, counter, picketsOf }));
  }
  return { ...netlist, clocking, cells: wiring.finish(netlist.pins) };
}

function enablesOf(cell: Cell): Operand[] {
  if (cell.kind === "register") return cell.arms.map(({ select }) => select);
  const states = cell.kind === "controller" ? cell.states : [];
  return states.flatMap(({ transitions }) => transitions.map(({ condition }) => condition));
}

function picketsIn(netlist: Netlist, { states }: Controller): Pickets {
  const masks = new Map<Operand, bigint>(states.map(({ output }, picket) => [output, 1n << BigInt(picket)]));
  const maskOf = (net: Operand): bigint =>
    isConstant(net) && net.bits === 0n ? 0n : (masks.get(net) ?? lowBits(states.length));
  const union = (nets: readonly Operand[]): bigint => nets.reduce((mask, net) => mask | maskOf(net), 0n);
  for (const cell of combinationalOrder(netlist)) {
    if (cell.kind === "multiplexer")
      masks.set(
        cell.output,
        cell.arms.reduce((mask, { select, data }) => mask | (maskOf(select) & maskOf(data)), 0n),
      );
    if (cell.kind !== "logic") continue;
    if (cell.opcode === "or") masks.set(cell.output, union(cell.operands));
    if (cell.opcode === "and")
      masks.set(
        cell.output,
        cell.operands.map(maskOf).reduce((a, b) => a & b),
      );
  }
  return (nets) => {
    const mask = union(nets);
    return [...states.keys()].filter((picket) => (mask >> BigInt(picket)) & 1n);
  };
}
