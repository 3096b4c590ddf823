import { DominatorTree, flowOf, type Block, type Process } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";

export const dominators = defineAnalysis({
  name: "dominators",
  summary: "The blocks that every path to a block must pass.",
  run: (process: Process): DominatorTree<Block> => new DominatorTree(flowOf(process)),
});
