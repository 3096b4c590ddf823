import { Builder, newBlock, type Machine, type Operation, type Process } from "@wavestep/ir";
import { markWaits, separateWaits } from "../control-flow/waits.js";

/**
 * Builds a machine that keeps its process's waits. No effect passes a call, and a call ends its state. So one stands in
 * after each wait while the machine is built, and its clock edge then becomes the wait's.
 */
export function keepingWaits(process: Process, build: () => Machine): Machine {
  const { location } = process;
  const standIn: Process = { name: "wait", resultWidth: undefined, blocks: [newBlock("wait", location)], location };
  const isStandIn = (operation: Operation): boolean => operation.opcode === "call" && operation.callee === standIn;
  for (const block of separateWaits(process, true)) new Builder(process, block).call(standIn, []);

  const machine = build();
  markWaits(machine, ({ instances }) => instances.some(({ source }) => isStandIn(source)));
  for (const block of process.blocks) block.operations = block.operations.filter((it) => !isStandIn(it));
  for (const state of machine.states) {
    if (state.awaits === standIn) delete state.awaits;
    const index = state.instances.findIndex(({ source }) => isStandIn(source));
    if (index < 0) continue;
    state.instances.splice(index, 1);
    state.cues = state.cues?.map((cue) => (cue.position > index ? { ...cue, position: cue.position - 1 } : cue));
  }
  return machine;
}
