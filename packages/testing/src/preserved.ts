import { dominators, callGraph, loops } from "@wavestep/analyses";
import { demand, Numbering, type Design, type Module } from "@wavestep/ir";
import { AnalysisCache, type AnalysisContext, type AnyAnalysis, type ManagerOptions } from "@wavestep/pass-manager";

type Summary = (module: Module, context: AnalysisContext, numbers: Numbering<unknown>) => unknown;

/** For each analysis that a pass may claim to preserve, all that it says, as plain data. */
const summaries = new Map<AnyAnalysis, Summary>([
  [
    dominators,
    ({ processes }, { analyse }, numbers) =>
      processes.map((process) => {
        const tree = analyse(dominators, process);
        return tree.order.map((block) =>
          [block, tree.parent(block), ...(tree.predecessors.get(block) ?? [])].map((it) => numbers.of(it)),
        );
      }),
  ],
  [
    loops,
    ({ processes }, { analyse }, numbers) =>
      processes.map((process) => {
        const forest = analyse(loops, process);
        const lists = [forest.order, ...forest.loops.flatMap(({ headers, nodes }) => [headers, [...nodes]])];
        return lists.map((blocks) => blocks.map((block) => numbers.of(block)));
      }),
  ],
  [
    callGraph,
    (module, { analyse }, numbers) => {
      const { bottomUp, callCounts } = analyse(callGraph, module);
      return bottomUp.map((process) => [numbers.of(process), callCounts.get(process)]);
    },
  ],
]);

/** Whether `checkPreserved` can test a claim to preserve an analysis. */
export function isComparable(analysis: AnyAnalysis): boolean {
  return summaries.has(analysis);
}

/**
 * For `runPipeline`'s `afterPass`. Throws if an analysis that the cache has kept differs from a fresh one. It asks for all
 * of them, so that the next pass's claims are put to the test.
 */
export const checkPreserved: NonNullable<ManagerOptions["afterPass"]> = (
  { name, preserves },
  design: Design,
  context,
) => {
  if (design.form !== "behaviour") return;
  const unknown = preserves.find((analysis) => !isComparable(analysis));
  demand(!unknown, `${name} claims to preserve ${unknown?.name}, which cannot be compared`);
  const [fresh, numbers] = [new AnalysisCache(context.target), new Numbering<unknown>()];
  for (const [analysis, summarise] of summaries) {
    const [kept, recomputed] = [context, fresh].map((cache) => JSON.stringify(summarise(design, cache, numbers)));
    demand(kept === recomputed, `${name} has not preserved ${analysis.name}`);
  }
};
