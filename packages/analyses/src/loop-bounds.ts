import {
  DominatorTree,
  edgesOf,
  flowOf,
  getOrInsert,
  groupBy,
  maximum,
  present,
  sum,
  UnitLibrary,
  type Block,
  type Loop,
  type LoopForest,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Resource,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { latestTime, soonest, timeZero, type Time } from "./arrival.js";
import { loops } from "./loops.js";
import { farthest, memoryDependences, type LoopDependence, type MemoryDependences } from "./memory-dependences.js";

/** What limits the overlap of an innermost loop's iterations, in cycles, on its slowest path. */
export interface LoopBounds {
  /** One iteration by itself, with units for everything. */
  readonly length: number;
  /** For each iteration, by the values, tests and accesses that it must wait for. At least 1. */
  readonly recurrence: number;
  /** For each iteration, by the busiest limited unit or port. */
  readonly resources: number;
  readonly busiest?: Resource;
  readonly dependences: readonly LoopDependence[];
}

export const loopBounds = defineAnalysis({
  name: "loop-bounds",
  summary: "The least cycles for an iteration of each innermost loop, by its recurrences and by its units.",
  run(module: Module, _, { analyse, target }): ReadonlyMap<Loop<Block>, LoopBounds> {
    const library = new UnitLibrary(target, module);
    return new Map(
      module.processes.flatMap((process) => [
        ...boundsOfLoops(process, analyse(loops, process), analyse(memoryDependences, process), library),
      ]),
    );
  },
});

/** A loop that has inner loops, or several headers, has no bounds. */
export function boundsOfLoops(
  process: Process,
  forest: LoopForest<Block>,
  memory: MemoryDependences,
  library: UnitLibrary,
): Map<Loop<Block>, LoopBounds> {
  const dominators = new DominatorTree(flowOf(process));
  const parents = new Set(forest.loops.map(({ parent }) => parent));
  const bodies = [...groupBy(forest.order, (block) => forest.loopOf(block))];
  return new Map(
    bodies
      .filter(([loop]) => !parents.has(loop) && loop.headers.length === 1)
      .map(([loop, body]) => {
        const dependences = memory.inLoop(
          loop,
          body.flatMap(({ operations }) => operations),
        );
        const run = new EagerRun(body, dependences, dominators, library);
        // Once every dependence is in force, the ends of the iterations come at a steady pace.
        const ends = Array.from({ length: 2 * farthest + 1 }, () => run.iterate());
        const recurrence = (present(ends.at(-1)) - present(ends[farthest])) / farthest;
        return [loop, { length: present(ends[0]), recurrence, ...resourceBound(body, library), dependences }];
      }),
  );
}

function resourceBound(body: readonly Block[], library: UnitLibrary): Pick<LoopBounds, "resources" | "busiest"> {
  const timings = body.flatMap(({ operations }) => operations.map((operation) => library.timing(operation)));
  let bound: Pick<LoopBounds, "resources" | "busiest"> = { resources: 0 };
  for (const resource of groupBy(timings, (timing) => timing.resource).keys()) {
    const onward = new Map<Block, number>();
    for (const block of body.toReversed()) {
      const own = sum(
        block.operations.map((it) => library.timing(it)),
        (it) => (it.resource === resource ? it.interval : 0),
      );
      onward.set(block, own + maximum(edgesOf(block), ({ target }) => onward.get(target) ?? 0));
    }
    const resources = present(onward.get(present(body[0]))) / resource.limit;
    if (resources > bound.resources) bound = { resources, busiest: resource };
  }
  return bound;
}

/** Runs iterations of a loop, each operation as soon as its operands, its conditions and the order of effects allow. */
class EagerRun {
  readonly #ready = new Map<Operand | undefined, Time>();
  readonly #issues = new Map<Operation, number[]>();
  readonly #orders: ReadonlyMap<Operation, readonly LoopDependence[]>;
  /** For each block, when it is known to run and its parameters are known. */
  readonly #entered = new Map<Block, { control: Time; parameters: Time[] }>();
  #iteration = 0;

  constructor(
    private readonly body: readonly Block[],
    dependences: readonly LoopDependence[],
    private readonly dominators: DominatorTree<Block>,
    private readonly library: UnitLibrary,
  ) {
    this.#orders = groupBy(dependences, ({ to }) => to);
  }

  /** Gives the cycles up to the end of one more iteration. The next begins in the cycle after its tests. */
  iterate(): number {
    const header = present(this.body[0]);
    const controls = new Map<Block | undefined, Time>();
    let [last, tested] = [0, timeZero];
    for (const block of this.body) {
      const { control: arrival = timeZero, parameters = [] } = this.#entered.get(block) ?? {};
      const isJoin = block !== header && present(this.dominators.predecessors.get(block)).length > 1;
      const control = isJoin ? latestTime([controls.get(this.dominators.parent(block)), tested]) : arrival;
      controls.set(block, control);
      block.parameters.forEach((parameter, index) => this.#ready.set(parameter, parameters[index] ?? timeZero));
      for (const operation of block.operations) last = Math.max(last, this.#run(operation, control));

      const edges = edgesOf(block);
      const decided = latestTime([control, ...edges.map(({ condition }) => this.#ready.get(condition))]);
      if (edges.some(({ target }) => !this.body.includes(target))) tested = latestTime([tested, decided]);
      for (const { target, arguments: operands } of edges) {
        const earlier = this.#entered.get(target);
        const times = operands.map((operand, index) =>
          latestTime([decided, this.#ready.get(operand), earlier?.parameters[index]]),
        );
        this.#entered.set(target, { control: latestTime([decided, earlier?.control]), parameters: times });
      }
    }
    const next = { cycle: latestTime([tested, controls.get(header)]).cycle + 1, delay: 0 };
    this.#entered.set(header, { control: next, parameters: this.#entered.get(header)?.parameters ?? [] });
    this.#iteration++;
    return Math.max(last + 1, next.cycle);
  }

  /** Gives the cycle in which it issues. */
  #run(operation: Operation, control: Time): number {
    const turns = (this.#orders.get(operation) ?? []).map(({ from, distance }) => ({
      cycle: (this.#issues.get(from)?.[this.#iteration - distance] ?? -1) + (from.opcode === "read" ? 0 : 1),
      delay: 0,
    }));
    const ready = latestTime([control, ...operation.operands.map((operand) => this.#ready.get(operand)), ...turns]);
    const { start, end } = soonest(ready, this.library.timing(operation), this.library);
    if (operation.result) this.#ready.set(operation.result, end);
    getOrInsert(this.#issues, operation, (): number[] => []).push(start.cycle);
    return start.cycle;
  }
}
