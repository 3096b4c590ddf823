import { dominators } from "@wavestep/analyses";
import { orderBlocks } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { splitObjects } from "./split.js";
import { promoteVariables } from "./ssa.js";

export const promote = defineTransform({
  name: "promote",
  summary: "Turns objects that no pointer escapes from into variables, and local variables into SSA values.",
  run(module, _, context) {
    const ordered = module.processes.filter(orderBlocks).length > 0;
    const split = splitObjects(module);
    const promoted = promoteVariables(module, (process) => context.analyse(dominators, process));
    return ordered || split || promoted;
  },
});
