import { dominators } from "@wavestep/analyses";
import { orderBlocks, rootsOf, type Module } from "@wavestep/ir";
import { defineTransform, type PassContext } from "@wavestep/pass-manager";
import { propagateConstants } from "../constant-propagation.js";
import { inlineProcesses, neededInline } from "../inline.js";
import { unrollLoops } from "../loops/unrolling.js";
import { promoteVariables } from "../promote/ssa.js";
import { simplifyFlow } from "../simplify-cfg.js";
import { balanceChains } from "./balance.js";
import { flattenSteps, memoriesIntoRegisters } from "./flatten.js";
import { runPowerUp } from "./power-up.js";

/**
 * Every scheduler has this run first. Under fixed timing it leaves one block for each place at which a process may
 * wait, so any scheduler that can chain the block's operations keeps the source's clock edges.
 */
export const stepLowering = defineTransform({
  name: "step-lowering",
  summary: "Runs a stepped design's power-up. Under fixed timing, it makes each step one block.",
  prerequisites: ["memory-assignment"],
  run(module, _, context) {
    const { stepping } = module.signature;
    if (!stepping) return false;
    inlineProcesses(module, neededInline(module));
    if (stepping.timing === "fixed") {
      do cleanUp(module, context);
      while (unrollLoops(module, { operations: 0, factor: 1, fillPorts: false }, context));
      memoriesIntoRegisters(module);
    }
    runPowerUp(module);
    cleanUp(module, context);
    if (stepping.timing === "free") return true;
    rootsOf(module).forEach(flattenSteps);
    cleanUp(module, context);
    rootsOf(module).forEach(balanceChains);
    return true;
  },
});

function cleanUp(module: Module, { analyse, invalidate }: PassContext): void {
  module.processes.forEach(orderBlocks);
  invalidate();
  promoteVariables(module, (process) => analyse(dominators, process));
  propagateConstants(module);
  module.processes.forEach(simplifyFlow);
  invalidate();
}
