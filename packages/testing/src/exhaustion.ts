import { falsePaths, loops, mutualExclusion } from "@wavestep/analyses";
import {
  constant,
  demand,
  describeOperation,
  edgesOf,
  groupBy,
  isComputation,
  isConstant,
  loadTarget,
  newValue,
  Numbering,
  operationsOf,
  present,
  storageOf,
  type Block,
  type Computation,
  type Edge,
  type LoopForest,
  type Module,
  type Transition,
} from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import { simulate } from "@wavestep/simulator";
import { everyNarrowCall, randomBranches, type BranchOptions } from "./random-branches.js";

/** From the weakest up. The exact reasoning has two ways to work, and without nodes it asks Z3. */
const strengths = [
  { reasoning: "boolean" },
  { reasoning: "relations" },
  { bitNodes: 0 },
  { reasoning: "exact" },
] as const;

export interface Tally {
  /** The paths that the exact reasoning found false. */
  readonly falsePaths: number;
  /** The pairs that it found exclusive, and that were checked. */
  readonly exclusivePairs: number;
}

/**
 * Runs a program of `randomBranches` on every input. Throws if a path that an analysis calls false is taken, or if two
 * operations that it calls exclusive both matter to one call; or, without loops and storage, if the exact reasoning
 * calls a path feasible that no input takes.
 */
export async function checkAnalysesByExhaustion(seed: number, options: BranchOptions = {}): Promise<Tally> {
  const [module, cache] = [randomBranches(seed, options), new AnalysisCache(loadTarget())];
  const forest = cache.analyse(loops, module.top);
  const taken = pathsTaken(module, forest);
  let [feasible, total] = [Infinity, 0];
  for (const settings of strengths) {
    const reasoning = JSON.stringify(settings);
    const paths = present((await cache.analyse(falsePaths, module, settings)).get(module.top));
    demand(
      taken.every((edges) => paths.mayTake(...edges)),
      `a path that is taken is false by the reasoning ${reasoning}`,
    );
    demand(
      paths.feasible >= taken.length,
      `${taken.length} paths are taken, but the reasoning ${reasoning} counts ${paths.feasible}`,
    );
    demand(
      paths.feasible <= feasible || !paths.exact,
      `the reasoning ${reasoning} finds fewer false paths than a weaker one`,
    );
    [feasible, total] = [Number(paths.feasible), Number(paths.count)];
    const mayMiss = options.loops || options.storage || strengths.indexOf(settings) < 2;
    demand(
      mayMiss || feasible === taken.length,
      `${feasible} paths are feasible by ${reasoning}, but ${taken.length} are taken`,
    );
  }

  const rivals = pairsThatMatter(module, forest);
  let exclusivePairs = 0;
  for (const settings of [{ method: "structural" }, { method: "juan" }, ...strengths] as const) {
    const exclusion = await cache.analyse(mutualExclusion, module, settings);
    const exclusive = rivals.filter(({ a, b }) => exclusion.areExclusive(a, b));
    const wrong = exclusive.find(({ bothMatter }) => bothMatter);
    demand(
      !wrong,
      wrong
        ? `${describeOperation(wrong.a)} and ${describeOperation(wrong.b)} are exclusive by ${JSON.stringify(settings)}`
        : "",
    );
    exclusivePairs = exclusive.length;
  }
  return { falsePaths: total - feasible, exclusivePairs };
}

/** The different paths that the calls take, with finished iterations erased. */
function pathsTaken(module: Module, forest: LoopForest<Block>): Edge[][] {
  const sources = new Map<Edge | Transition, { edge: Edge; from: Block }>(
    module.top.blocks.flatMap((from) => edgesOf(from).map((edge) => [edge, { edge, from }])),
  );
  const [paths, numbers] = [new Map<string, Edge[]>(), new Numbering<Edge>()];
  let trail: { edge: Edge; from: Block }[] = [];
  const record = (): void =>
    void paths.set(
      trail.map(({ edge }) => numbers.of(edge)).join(),
      trail.map(({ edge }) => edge),
    );
  const onTaken = (way: Edge | Transition): void => {
    const step = present(sources.get(way));
    if (trail.length > 0 && present(trail.at(-1)).edge.target.terminator.kind === "return") trail = [];
    trail.push(step);
    const repeated = forest.repeats(step.from, step.edge.target) ? forest.headedBy(step.edge.target) : undefined;
    if (repeated || step.edge.target.terminator.kind === "return") record();
    if (repeated) trail = trail.filter(({ from }) => !repeated.nodes.has(from));
  };
  simulate(module, everyNarrowCall, { onTaken });
  return paths.size > 0 ? [...paths.values()] : [[]];
}

/**
 * The pairs of arithmetic operations that share no loop, and whether some call's outcome depends on both. Operations
 * that could be twins are left out, since changing one would part what the analyses know to be equal.
 */
function pairsThatMatter(
  module: Module,
  forest: LoopForest<Block>,
): { a: Computation; b: Computation; bothMatter: boolean }[] {
  const arithmetic = module.top.blocks.flatMap((block) =>
    block.operations
      .filter(isComputation)
      .flatMap((operation) => (operation.result.width === 3 ? [{ block, operation }] : [])),
  );
  const shapeOf = ({ opcode, operands }: Computation): string =>
    [opcode, ...operands.filter(isConstant).map(({ bits }) => bits)].join();
  const singles = [...groupBy(arithmetic, ({ operation }) => shapeOf(operation)).values()]
    .filter(({ length }) => length === 1)
    .flat();
  // A change must not reach the next call through storage, so with storage each call starts from power-up.
  const batches = operationsOf(module).some(storageOf) ? everyNarrowCall.map((call) => [call]) : [everyNarrowCall];
  const run = (): string[] =>
    batches.flatMap((calls) => simulate(module, calls)).map(({ result, printed }) => `${printed}${result}`);
  const expected = run();
  const studied = singles.map(({ block, operation }) => {
    const { operations } = block;
    const raw = newValue("raw", 3);
    const changed = [1, 6].map((mask) => {
      const flipped: Computation = { ...operation, opcode: "xor", operands: [raw, constant(mask, 3)] };
      block.operations = operations.flatMap((it) =>
        it === operation ? [{ ...operation, result: raw }, flipped] : [it],
      );
      return run();
    });
    block.operations = operations;
    return {
      block,
      operation,
      matters: expected.map((outcome, call) => changed.some((other) => other[call] !== outcome)),
    };
  });
  return studied.flatMap((a, index) =>
    studied
      .slice(index + 1)
      .filter((b) => !forest.sharedBy(a.block, b.block))
      .map((b) => ({
        a: a.operation,
        b: b.operation,
        bothMatter: a.matters.some((matters, call) => matters && b.matters[call]),
      })),
  );
}
