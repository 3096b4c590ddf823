import {
  constant,
  driversOf,
  groupBy,
  isConstant,
  lowBits,
  present,
  type Arm,
  type Constant,
  type Netlist,
  type Operand,
} from "@wavestep/ir";
import { Wiring } from "../wiring.js";

/** The names of the control blocks that hold something, the outermost first. */
export type BlockPath = readonly string[];

/**
 * The M circuit (§4.2). Every driver but one at most gives the default, so a bit is their OR where its default is 0, and
 * their AND where that is 1.
 */
export function mergeByDefault(wiring: Wiring, drivers: readonly Operand[], idle: Constant, name: string): Operand {
  const [first = idle, ...others] = drivers;
  const all = (opcode: "and" | "or"): Operand => others.reduce((a, b) => wiring.compute(opcode, [a, b], name), first);
  if (idle.bits === 0n || idle.bits === lowBits(idle.width)) return all(idle.bits === 0n ? "or" : "and");
  const raised = wiring.compute("and", [all("or"), wiring.not(idle)], name);
  return wiring.compute("or", [raised, wiring.compute("and", [all("and"), idle], name)], name);
}

/**
 * Has each block drive its share of each control signal, and merge it with its children's. A control signal is a
 * multiplexer of constants, so its default is 0. `homes` has the block of each state's signal.
 */
export function withMergedSignals(netlist: Netlist, homes: ReadonlyMap<Operand, BlockPath>): Netlist {
  const [wiring, drivers] = [new Wiring(), driversOf(netlist)];
  const homeOf = (net: Operand): BlockPath => {
    const cell = drivers.get(net);
    const gated = cell?.kind === "logic" && cell.opcode === "and" ? cell.operands[0] : undefined;
    return homes.get(net) ?? (gated ? homeOf(gated) : []);
  };
  const merge = (arms: readonly Arm[], depth: number, name: string): Operand => {
    const { width } = present(arms[0]).data;
    const own = arms.filter(({ select }) => homeOf(select).length === depth);
    const children = [...groupBy(arms, ({ select }) => homeOf(select)[depth])].map(([part, inner]) =>
      wiring.within({ part }, () => merge(inner, depth + 1, name)),
    );
    const shares = [...(own.length > 0 ? [wiring.multiplex(own, width, name)] : []), ...children];
    return mergeByDefault(wiring, shares, constant(0, width), name);
  };
  for (const cell of netlist.cells) {
    const isControl =
      cell.kind === "multiplexer" && cell.arms.length > 1 && cell.arms.every((it) => isConstant(it.data));
    if (!isControl || cell.part !== undefined) wiring.add(cell);
    else wiring.connect(cell.output, merge(cell.arms, 0, cell.output.name), cell.location);
  }
  return { ...netlist, cells: wiring.finish(netlist.pins) };
}
