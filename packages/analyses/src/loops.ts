import { flowOf, LoopForest, type Block, type Process } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";

export const loops = defineAnalysis({
  name: "loops",
  summary: "The nest of loops.",
  run: (process: Process): LoopForest<Block> => new LoopForest(flowOf(process)),
});
