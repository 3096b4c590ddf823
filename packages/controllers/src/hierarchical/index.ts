import type { Controller, Netlist, Operand } from "@wavestep/ir";
import { Wiring } from "../wiring.js";
import { buildControlBlocks, type Collapsing } from "./blocks.js";
import { pathTo } from "./hierarchy.js";
import { withMergedSignals, type BlockPath } from "./merging.js";
import { buildPipelineBlock, type Stage } from "./pipeline.js";

/** A machine's flat controller, and for a wound loop the iterations that are under way in each state, by its output. */
export interface FlatControl {
  readonly name: string;
  readonly controller: Controller;
  readonly stages: ReadonlyMap<Operand, Stage>;
}

/**
 * Replaces flat controllers with hierarchies of control blocks (Chen and Küçükçakar 1997, §4.1 to §4.5). Each state's
 * signal is 1 in just the same cycles as before. Each block is a module of its own.
 */
export function withControlBlocks(netlist: Netlist, machines: readonly FlatControl[], collapsing: Collapsing): Netlist {
  const wiring = new Wiring();
  const homes = new Map<Operand, BlockPath>();
  for (const cell of netlist.cells) {
    const machine = machines.find(({ controller }) => controller === cell);
    if (!machine) {
      wiring.add(cell);
      continue;
    }
    const [{ controller, stages }, root] = [machine, `control.${machine.name}`];
    const isWound = controller.states.every(({ output }, index) => stages.has(output) === index > 0);
    if (isWound) {
      wiring.within({ part: root }, () => buildPipelineBlock(wiring, controller, stages));
      for (const { output } of controller.states) homes.set(output, [root]);
    } else {
      for (const [{ output }, block] of buildControlBlocks(wiring, controller, root, collapsing))
        homes.set(
          output,
          pathTo(block).map(({ name }) => name),
        );
    }
  }
  return withMergedSignals({ ...netlist, cells: wiring.finish(netlist.pins) }, homes);
}
