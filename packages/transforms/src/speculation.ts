import { callGraph, dominators, latestTime, loops, soonest, type Time } from "@wavestep/analyses";
import {
  edgesOf,
  hasSideEffect,
  isComputation,
  isOffModule,
  isPinned,
  maximum,
  UnitLibrary,
  type Block,
  type Operand,
  type Operation,
  type Resource,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { worthMoving } from "./motion.js";

/**
 * Speculative execution (Gajski et al. 1992, §7.3.3). An operation moves above its branch if its result arrives within
 * the cycles that the block before takes anyway, and a unit or a port is left for it. A memory outside the design is
 * never read needlessly.
 */
export const speculation = defineTransform({
  name: "speculation",
  summary: "Moves operations above a branch, into time that the block before it has to spare.",
  preserves: [dominators, loops, callGraph],
  run(module, _, { target, analyse }) {
    const library = new UnitLibrary(target, module);
    let changed = false;
    for (const process of module.processes) {
      const [forest, { predecessors }] = [analyse(loops, process), analyse(dominators, process)];
      for (const block of forest.order.toReversed().filter((it) => edgesOf(it).length > 1)) {
        const slack = new Slack(block, library);
        for (const edge of edgesOf(block)) {
          const isOwn =
            predecessors.get(edge.target)?.length === 1 && forest.loopOf(edge.target) === forest.loopOf(block);
          if (isOwn && !isPinned(edge) && slack.takeFrom(edge.target)) changed = true;
        }
      }
    }
    return changed;
  },
});

/** The time and the units that a block leaves unused. */
class Slack {
  readonly #times = new Map<Operand | undefined, Time>();
  readonly #work = new Map<Resource | undefined, number>();
  readonly #cycles: number;

  constructor(
    private readonly block: Block,
    private readonly library: UnitLibrary,
  ) {
    this.#cycles = 1 + maximum(block.operations, (operation) => this.#add(operation).cycle);
  }

  takeFrom(source: Block): boolean {
    const staying = new Set<Operand | undefined>(source.parameters);
    // Nothing is scheduled across a call, and a load after a store could lengthen the block.
    const hasCall = this.block.operations.some(({ opcode }) => opcode === "call");
    let mayLoad = !this.block.operations.some(hasSideEffect);
    const movable = source.operations.filter((operation) => {
      mayLoad &&= !hasSideEffect(operation);
      const isSafe =
        isComputation(operation) || (operation.opcode === "load" && mayLoad && !isOffModule(operation.storage));
      const isReady = !hasCall && !operation.attributes && !operation.operands.some((it) => staying.has(it));
      const moves = isSafe && isReady && this.#fits(operation);
      if (moves) this.#add(operation);
      else staying.add(operation.result);
      return moves;
    });
    const moved = new Set(worthMoving(movable));
    this.block.operations.push(...moved);
    source.operations = source.operations.filter((operation) => !moved.has(operation));
    return moved.size > 0;
  }

  #fits(operation: Operation): boolean {
    const { resource, interval, latency } = this.library.timing(operation);
    const work = (this.#work.get(resource) ?? 0) + interval;
    return (
      this.#arrival(operation).cycle < this.#cycles && work <= (resource?.limit ?? Infinity) * (this.#cycles - latency)
    );
  }

  #arrival(operation: Operation): Time {
    const ready = latestTime(operation.operands.map((operand) => this.#times.get(operand)));
    return soonest(ready, this.library.timing(operation), this.library).end;
  }

  #add(operation: Operation): Time {
    const [{ resource, interval }, time] = [this.library.timing(operation), this.#arrival(operation)];
    this.#work.set(resource, (this.#work.get(resource) ?? 0) + interval);
    this.#times.set(operation.result, time);
    return time;
  }
}
