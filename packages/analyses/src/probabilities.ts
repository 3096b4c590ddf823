import {
  definitionsOf,
  demand,
  edgesOf,
  evaluatorFor,
  isComputation,
  isConstant,
  isValue,
  sum,
  type Block,
  type Edge,
  type LoopForest,
  type Module,
  type Operand,
  type Operation,
  type Transition,
} from "@wavestep/ir";
import { defineAnalysis, type AnalysisContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { loops } from "./loops.js";
import { profile } from "./profile.js";

/** How many times likelier an edge is by default, if it stays in its loop. */
const stayingOdds = 9;

export const probabilitySource = z
  .enum(["auto", "defaults", "annotations", "profile"])
  .describe(
    "Where branch probabilities come from. Each falls back on those before it; auto profiles if there are calls.",
  );

export type ProbabilitySource = Exclude<z.output<typeof probabilitySource>, "auto">;

export function resolveSource(
  source: z.output<typeof probabilitySource>,
  { workload }: AnalysisContext,
): ProbabilitySource {
  if (source !== "auto") return source;
  return workload ? "profile" : "annotations";
}

export interface BranchOdds {
  readonly source: ProbabilitySource;
  /** One for each edge. They add up to 1. */
  readonly chances: readonly number[];
}

export interface Probabilities {
  /** For each block that has a choice of edges. */
  readonly branches: ReadonlyMap<Block, BranchOdds>;
  /** The chance that a 1-bit value is 1, by the first branch that tests it or its complement; or else a half. */
  ofCondition(condition: Operand): number;
}

export const probabilities = defineAnalysis({
  name: "probabilities",
  summary: "The chance of each edge, from defaults, annotations or a profile.",
  options: z.object({ from: probabilitySource.default("auto") }),
  run(module: Module, { from }, context): Probabilities {
    const source = resolveSource(from, context);
    const counts = source === "profile" ? context.analyse(profile, module) : new Map<Edge, number>();
    const [branches, conditions] = [new Map<Block, BranchOdds>(), new Map<Operand, number>()];
    for (const process of module.processes) {
      const [forest, definitions] = [context.analyse(loops, process), definitionsOf(process)];
      for (const block of forest.order.filter((it) => edgesOf(it).length > 1)) {
        const byDefault = defaultOdds(block, forest);
        const odds =
          countedOdds(block, counts) ?? (source === "defaults" ? byDefault : annotatedOdds(block, byDefault));
        branches.set(block, odds);
        for (const [index, chance] of conditional(odds.chances).entries()) {
          const condition = edgesOf(block)[index]?.condition;
          if (condition) spread(condition, chance, definitions, conditions);
        }
      }
    }
    return { branches, ofCondition: (condition) => conditions.get(condition) ?? 0.5 };
  },
});

function normalised(weights: readonly number[]): number[] {
  const total = sum(weights, (weight) => weight);
  return weights.map((weight) => weight / total);
}

/** The chance of each edge, given that no earlier one is taken. */
function conditional(chances: readonly number[]): number[] {
  let rest = 0;
  return chances
    .toReversed()
    .map((chance) => ((rest += chance) > 0 ? chance / rest : 0.5))
    .reverse();
}

function defaultOdds(block: Block, forest: LoopForest<Block>): BranchOdds {
  const weights = edgesOf(block).map(({ target }) => (forest.loopOf(block)?.nodes.has(target) ? stayingOdds : 1));
  return { source: "defaults", chances: normalised(weights) };
}

/** An edge's attribute `probability` is that of its condition, so it stays true when branches are joined. */
function annotatedOdds(block: Block, byDefault: BranchOdds): BranchOdds {
  const stated = edgesOf(block).map(({ condition, attributes }) => condition && attributes?.probability);
  if (stated.every((chance) => chance === undefined)) return byDefault;
  let rest = 1;
  const chances = conditional(byDefault.chances).map((fallback, index) => {
    const chance = stated[index] ?? fallback;
    const isChance = typeof chance === "number" && chance >= 0 && chance <= 1;
    demand(isChance, `a probability is a number from 0 to 1, not ${JSON.stringify(chance)}`, block.terminator.location);
    const taken = rest * chance;
    rest -= taken;
    return taken;
  });
  return { source: "annotations", chances };
}

function countedOdds(block: Block, counts: ReadonlyMap<Edge | Transition, number>): BranchOdds | undefined {
  const taken = edgesOf(block).map((edge) => counts.get(edge) ?? 0);
  return taken.some((count) => count > 0) ? { source: "profile", chances: normalised(taken) } : undefined;
}

/** Gives a chance to a flag, and to the flag that it only widens, negates or compares with a constant. */
function spread(
  flag: Operand,
  chance: number,
  definitions: ReadonlyMap<Operand, Operation>,
  chances: Map<Operand, number>,
): void {
  if (chances.has(flag)) return;
  chances.set(flag, chance);
  const operation = definitions.get(flag);
  const [source, another] = operation?.operands.filter(isValue) ?? [];
  if (!operation || !isComputation(operation) || !source || another) return;
  const evaluate = evaluatorFor(operation.opcode, flag.width, operation.operands);
  const [ifZero, ifOne] = [0n, 1n].map((bit) =>
    evaluate(...operation.operands.map((it) => (isConstant(it) ? it.bits : bit))),
  );
  const isFlag = source.width === 1 || definitions.get(source)?.operands.every(({ width }) => width === 1);
  if (isFlag && ifZero !== ifOne) spread(source, ifOne === 1n ? chance : 1 - chance, definitions, chances);
}
