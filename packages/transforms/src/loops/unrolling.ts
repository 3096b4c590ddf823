import { inductions, loops, tripCounts, type TripCount } from "@wavestep/analyses";
import {
  constant,
  copyBlocks,
  edgesOf,
  findCycle,
  groupBy,
  isComputation,
  isConstant,
  limits,
  maximum,
  operationsOf,
  orderBlocks,
  present,
  successorsInStep,
  sum,
  UnitLibrary,
  type Block,
  type Loop,
  type Module,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineTransform, type AnalysisContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { isAccess, portsFor } from "../memory/accesses.js";
import { isFree } from "../motion.js";
import { promoteTemporaries } from "../promote/ssa.js";
import { demoteEscaping } from "./temporaries.js";

const options = z.object({
  operations: z
    .int()
    .nonnegative()
    .default(128)
    .describe(
      "An innermost counted loop is unrolled in full if that makes at most this many operations, besides wiring.",
    ),
  factor: z.int().min(1).max(1024).default(1).describe("How many iterations of any other innermost loop become one."),
  fillPorts: z
    .boolean()
    .default(false)
    .describe("Whether a small counted loop that carries only counters is copied until its memories' ports are busy."),
});

/** Even a pragma makes no more operations and blocks of one loop than this. */
const mostCopied = limits.operations / 5;

interface Unrolling {
  readonly loop: Loop<Block>;
  readonly copies: number;
  readonly trips: TripCount | undefined;
}

/**
 * Loop unrolling (Gajski et al. 1992, §7.3.3). Each copy keeps the exits that it may take, so the trip count need not be
 * known, or a multiple of the factor. A header's attribute `unroll`, which a pragma sets, is a factor or `true` for all.
 * Loops inside one that is to be pipelined are unrolled in full, as are, under fixed timing, those that can
 * repeat without a wait.
 *
 * A run takes one level of a nest. In a `repeat` with `constant-propagation` and `simplify-cfg`, it takes them all.
 */
export const loopUnrolling = defineTransform({
  name: "loop-unrolling",
  summary: "Copies a loop's body for some or all of its iterations.",
  options,
  run: unrollLoops,
});

export function unrollLoops(module: Module, settings: z.output<typeof options>, context: AnalysisContext): boolean {
  const { analyse, target } = context;
  const library = settings.fillPorts ? new UnitLibrary(target, module) : undefined;
  const isFixed = module.signature.stepping?.timing === "fixed";
  let room = limits.operations - operationsOf(module).length;
  const changed = module.processes.filter((process) => {
    const nest = analyse(loops, process).loops;
    const parents = new Set(nest.map(({ parent }) => parent));
    const [chosen, waiting]: [Unrolling[], Set<Loop<Block> | undefined>] = [[], new Set()];
    for (const loop of nest.toReversed()) {
      const request = isFixed && repeatsWithoutWait(loop) ? Infinity : requestOf(loop);
      const isWanted =
        request !== undefined ||
        (!parents.has(loop) && (settings.operations > 0 || settings.factor > 1 || settings.fillPorts));
      const isOpen = isWanted && !waiting.has(loop) && loop.headers.length === 1;
      const trips = isOpen ? analyse(tripCounts, process).get(loop) : undefined;
      const counters = isOpen ? analyse(inductions, process).get(loop) : undefined;
      const spare = library && trips && counters ? spareCopies(loop, trips, counters, library) : 1;
      const factor = Math.max(settings.factor, spare);
      const copies = isOpen ? copiesOf(loop, request, trips, { ...settings, factor }, counters) : undefined;
      const growth = sum(loop.nodes, ({ operations }) => operations.length + 1) * (copies ?? Infinity);
      if (copies !== undefined && growth <= Math.min(room, mostCopied)) {
        chosen.push({ loop, copies, trips });
        room -= growth;
      }
      if (waiting.has(loop) || chosen.at(-1)?.loop === loop) waiting.add(loop.parent);
    }
    if (chosen.length > 0) unroll(process, chosen);
    return chosen.length > 0;
  });
  return changed.length > 0;
}

function repeatsWithoutWait({ nodes }: Loop<Block>): boolean {
  return findCycle(nodes, (block) => successorsInStep(block).filter((target) => nodes.has(target))) !== undefined;
}

/** The factor that pragmas ask for, which is infinite for all. */
function requestOf({ headers: [header], parent }: Loop<Block>): number | undefined {
  const { unroll: own, pipeline } = header?.attributes ?? {};
  for (let outer = parent; outer; outer = outer.parent) if (outer.headers[0]?.attributes?.pipeline) return Infinity;
  if (own !== undefined) return own === true ? Infinity : Math.max(1, Math.floor(Number(own) || 1));
  return pipeline ? 1 : undefined;
}

function copiesOf(
  loop: Loop<Block>,
  request: number | undefined,
  trips: TripCount | undefined,
  settings: z.output<typeof options>,
  counters: ReadonlyMap<Operand, bigint> = new Map(),
): number | undefined {
  const count = trips ? Number(trips.count) : Infinity;
  const size = sizeOfCopy(loop, counters.keys());
  const factor = request ?? (count * Math.max(1, size) <= settings.operations ? Infinity : settings.factor);
  // A test before the body is passed once more than the body runs.
  const runs = trips?.block === loop.headers[0] && loop.nodes.size > 1 ? count - 1 : count;
  const copies = factor >= runs ? count : factor;
  return factor > 1 && copies < Infinity ? copies : undefined;
}

/** A loop that fills or copies an array is this small, and a copy of it costs little. */
const mostSpareOperations = 8;

/** How many independent iterations the memories could serve in one cycle, if that divides their number. */
function spareCopies(
  loop: Loop<Block>,
  trips: TripCount,
  counters: ReadonlyMap<Operand, bigint>,
  library: UnitLibrary,
): number {
  const { operations, parameters } = present(loop.headers[0]);
  const accesses = groupBy(operations.filter(isAccess), ({ storage }) => storage);
  const isPlain = operations.every((it) => isComputation(it) || isAccess(it));
  const isIndependent = loop.nodes.size === 1 && isPlain && parameters.every((it) => counters.has(it));
  if (!isIndependent || accesses.size === 0 || sizeOfCopy(loop, counters.keys()) > mostSpareOperations) return 1;
  const copies = Math.floor(1 / maximum(accesses.values(), (own) => own.length / portsFor(present(own[0]), library)));
  return copies > 1 && trips.count % BigInt(copies) === 0n ? copies : 1;
}

/** What is computed from the counters alone is likely to fold away. */
function sizeOfCopy({ nodes }: Loop<Block>, counters: Iterable<Operand>): number {
  const folded = new Set(counters);
  return sum(
    [...nodes].flatMap(({ operations }) => operations),
    (operation) => {
      const folds = isComputation(operation) && operation.operands.every((it) => isConstant(it) || folded.has(it));
      if (folds) folded.add(operation.result);
      return Number(!folds && !isFree(operation));
    },
  );
}

function unroll(process: Process, chosen: readonly Unrolling[]): void {
  orderBlocks(process);
  const regions = new Map(chosen.flatMap(({ loop }) => [...loop.nodes].map((block) => [block, loop])));
  const temporaries = demoteEscaping(process, (block) => regions.get(block));
  for (const { loop, copies, trips } of chosen) {
    const [header, blocks] = [present(loop.headers[0]), [...loop.nodes]];
    const { attributes } = header;
    header.attributes = undefined;
    const bodies = [
      new Map(blocks.map((block) => [block, block])),
      ...Array.from({ length: copies - 1 }, () => copyBlocks(blocks)),
    ];
    for (const [index, body] of bodies.entries()) {
      const [own, next] = [body.get(header), present(bodies[(index + 1) % copies]?.get(header))];
      for (const edge of [...body.values()].flatMap(edgesOf)) if (edge.target === own) edge.target = next;
      if (trips) decideTest(present(body.get(trips.block)), trips, index, copies);
      if (index > 0) for (const block of body.values()) process.blocks.push(block);
    }
    if (BigInt(copies) !== trips?.count) header.attributes = { ...attributes, unroll: 1 };
  }
  promoteTemporaries(process, temporaries);
}

/** The counted exit is taken in only one of the copies, and after full unrolling it is certain there. */
function decideTest(block: Block, { count, leavesOn }: TripCount, index: number, copies: number): void {
  const edge = present(edgesOf(block)[0]);
  if (BigInt(index) !== (count - 1n) % BigInt(copies)) edge.condition = constant(1n - leavesOn, 1);
  else if (count === BigInt(copies)) edge.condition = constant(leavesOn, 1);
}
