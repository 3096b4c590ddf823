import { dominators } from "@wavestep/analyses";
import { removeUnreachableBlocks } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { splitObjects } from "./split.js";
import { promoteVariables } from "./ssa.js";

export const promote = defineTransform({
  name: "promote",
  summary: "Turns objects that no pointer escapes from into variables, and local variables into SSA values.",
  run(module, _, context) {
    const pruned = module.processes.filter(removeUnreachableBlocks).length > 0;
    const split = splitObjects(module);
    const promoted = promoteVariables(module, (process) => context.analyse(dominators, process));
    return pruned || split || promoted;
  },
});
