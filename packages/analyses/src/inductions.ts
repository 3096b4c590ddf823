import { AffineForms, edgesOf, present, type Block, type Loop, type Process, type Value } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { loops } from "./loops.js";

/** The parameters of a loop's header that every iteration moves by one constant, each with that stride. */
export function inductionsOf(loop: Loop<Block>, forms: AffineForms): Map<Value, bigint> {
  const [header, another] = loop.headers;
  const repeats = [...loop.nodes].flatMap(edgesOf).filter(({ target }) => target === header);
  const inductions = new Map<Value, bigint>();
  for (const [index, parameter] of another ? [] : present(header).parameters.entries()) {
    const [stride, ...others] = new Set(
      repeats.map((edge) => forms.gapBetween(parameter, present(edge.arguments[index]))),
    );
    if (stride !== undefined && others.length === 0) inductions.set(parameter, stride);
  }
  return inductions;
}

export const inductions = defineAnalysis({
  name: "inductions",
  summary: "The variables that each loop moves by a constant stride.",
  run(process: Process, _, { analyse }): ReadonlyMap<Loop<Block>, ReadonlyMap<Value, bigint>> {
    const forms = new AffineForms(process);
    return new Map(analyse(loops, process).loops.map((loop) => [loop, inductionsOf(loop, forms)]));
  },
});
