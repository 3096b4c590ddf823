import {
  combinationalOrder,
  groupBy,
  isConstant,
  neededCells,
  OperandKeys,
  present,
  withInputs,
  withStates,
  type Controller,
  type ControlState,
  type Netlist,
  type Operand,
} from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { ControlSignals } from "./control-signals.js";
import { low } from "./wiring.js";

/**
 * Merges equivalent states (Gajski et al. 1992, §9.5): those that raise the same control signals and, under the same
 * conditions, go to equivalent states. It follows binding, since different operations of the source often end up as the
 * same transfers. It is exact for conditions that are independent, and changes no cycle.
 */
export const stateMinimization = definePass({
  name: "state-minimization",
  summary: "Merges the states of a controller that nothing can tell apart.",
  takes: "netlist",
  leaves: "netlist",
  prerequisites: ["controller"],
  run(netlist, _, { note }) {
    const signals = new ControlSignals(netlist);
    const silenced = new Set<Operand>();
    const cells = netlist.cells.map((cell) => {
      if (cell.kind !== "controller") return cell;
      const standIns = equivalents(cell, signals);
      for (const [state, standIn] of standIns) if (state !== standIn) silenced.add(state.output);
      const { encoding, states } = cell;
      const codes =
        typeof encoding === "object"
          ? encoding.filter((_, index) => !silenced.has(present(states[index]).output))
          : encoding;
      return { ...withStates(cell, (state) => standIns.get(state)), encoding: codes };
    });
    if (silenced.size === 0) return "unchanged";
    note(`${silenced.size} of the controllers' states ${silenced.size === 1 ? "is" : "are"} merged into others`);
    return withoutNets({ ...netlist, cells }, silenced);
  },
});

/** Moore's refinement. Gives the first state of each state's class. */
function equivalents({ states }: Controller, signals: ControlSignals): Map<ControlState, ControlState> {
  const keys = new OperandKeys();
  const split = (keyOf: (state: ControlState) => string): Map<ControlState, ControlState> =>
    new Map([...groupBy(states, keyOf).values()].flatMap((peers) => peers.map((state) => [state, present(peers[0])])));
  let firsts = split(
    (state) => `${signals.raisedBy(state)} ${state.transitions.map(({ condition }) => keys.of(condition))}`,
  );
  for (;;) {
    const classOf = (state: ControlState): string => keys.of(present(firsts.get(state)).output);
    const refined = split((state) => `${classOf(state)} ${state.transitions.map(({ target }) => classOf(target))}`);
    if (states.every((state) => refined.get(state) === firsts.get(state))) return firsts;
    firsts = refined;
  }
}

/** The netlist in which these 1-bit nets are always 0. */
function withoutNets(netlist: Netlist, silenced: Set<Operand>): Netlist {
  const replace = (net: Operand): Operand => (silenced.has(net) ? low : net);
  const isLow = (net: Operand): boolean => silenced.has(net) || (isConstant(net) && net.bits === 0n);
  for (const cell of combinationalOrder(netlist)) {
    if (cell.kind === "logic" && cell.opcode === "and" && cell.output.width === 1 && cell.operands.some(isLow))
      silenced.add(cell.output);
  }
  return {
    ...netlist,
    cells: neededCells({ ...netlist, cells: netlist.cells.map((cell) => withInputs(cell, replace)) }),
  };
}
