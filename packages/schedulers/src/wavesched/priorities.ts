import { placesOf } from "@wavestep/analyses";
import {
  edgesOf,
  flowOf,
  groupBy,
  maximum,
  predecessors,
  present,
  sum,
  valuesOf,
  zip,
  type Block,
  type Edge,
  type Loop,
  type Operand,
  type Operation,
} from "@wavestep/ir";
import type { Terrain } from "./terrain.js";
import type { Task } from "./window.js";

/** The equations of loops are solved by sweeping until nothing moves by more than this share, or so many times. */
const [tolerance, mostSweeps] = [1e-4, 100];

/**
 * The expected length, in nanoseconds, of the longest path from each operation to an output (§3.2). A path follows
 * data, the order of a block's effects, and control: a condition leads to what its branch decides.
 */
export class Priorities {
  readonly #lengths = new Map<Operation, number>();
  /** For each block, the lengths from the values that are live into it, and from its being entered at all. */
  readonly #entries = new Map<Block, { values: ReadonlyMap<Operand, number>; control: number }>();
  readonly #followers = new Map<Operation, Operation[]>();
  readonly #iterations = new Map<Loop<Block>, number>();
  readonly #homes: ReadonlyMap<Operand, Block>;
  readonly #entrances: ReadonlyMap<Block, readonly Block[]>;

  constructor(private readonly terrain: Terrain) {
    const { order: blocks, loops } = terrain.order.loops;
    this.#homes = new Map(blocks.flatMap((block) => valuesOf(block).map((value) => [value, block])));
    this.#entrances = predecessors(flowOf(terrain.process));
    for (const block of blocks) this.#orderEffects(block);
    for (const loop of loops)
      this.#iterations.set(loop, this.#longestChain(blocks.filter((block) => loop.nodes.has(block))));
    for (let [sweep, change] = [0, Infinity]; sweep < mostSweeps && change > tolerance; sweep++)
      change = maximum(blocks.toReversed(), (block) => this.#update(block));
  }

  /** An iteration that leads the oldest has that much less of its loop before it. */
  of({ operation, block, result }: Pick<Task, "operation" | "block" | "result">, lead: readonly number[]): number {
    const length = operation
      ? this.#lengths.get(operation)
      : result && this.#entries.get(block)?.values.get(result.value);
    return (
      (length ?? 0) -
      sum(zip(this.terrain.nestOf(block), lead), ([loop, count]) => count * present(this.#iterations.get(loop)))
    );
  }

  #delayOf(operation: Operation): number {
    const { library } = this.terrain.workshop;
    const { latency, delay, outputDelay } = library.timing(operation);
    return latency > 0 ? latency * library.budget + outputDelay : delay;
  }

  /** Each effect is followed by the nearest few that it may conflict with. The paths through those reach the rest. */
  #orderEffects({ operations }: Block): void {
    for (const effects of groupBy(operations, (operation) => placesOf(operation)[0]).values()) {
      for (const [index, earlier] of effects.entries()) {
        const near = effects.slice(index + 1, index + 17);
        this.#followers.set(
          earlier,
          near.filter((later) => this.terrain.memory.mayConflict(earlier, later, "together")),
        );
      }
    }
  }

  #longestChain(blocks: readonly Block[]): number {
    const ends = new Map<Operand | undefined, number>();
    return maximum(blocks, (block) => {
      const longest = maximum(block.operations, (operation) => {
        const end = maximum(operation.operands, (operand) => ends.get(operand) ?? 0) + this.#delayOf(operation);
        ends.set(operation.result, end);
        return end;
      });
      for (const { target, arguments: operands } of edgesOf(block)) {
        for (const [parameter, operand] of zip(target.parameters, operands))
          ends.set(parameter, Math.max(ends.get(parameter) ?? 0, ends.get(operand) ?? 0));
      }
      return longest;
    });
  }

  /** Gives the share by which the block's longest path has grown. */
  #update(block: Block): number {
    const { order, workshop } = this.terrain;
    const [values, edges] = [new Map<Operand, number>(), edgesOf(block)];
    const lengthen = (into: Map<Operand, number>, operand: Operand, length: number): void =>
      void into.set(operand, Math.max(length, into.get(operand) ?? 0));
    for (const edge of edges) {
      const [onward, passed] = [
        new Map<Operand, number>(),
        new Map<Operand, Operand>(zip(edge.target.parameters, edge.arguments)),
      ];
      for (const [value, length] of this.#entries.get(edge.target)?.values ?? [])
        lengthen(onward, passed.get(value) ?? value, length);
      for (const [value, length] of onward) values.set(value, (values.get(value) ?? 0) + order.chanceOf(edge) * length);
    }
    const decided = sum(edges, (edge) => order.chanceOf(edge) * this.#dependentOn(block, edge));
    for (const { condition } of edges) if (condition) lengthen(values, condition, decided);

    let control = decided;
    for (const operation of block.operations.toReversed()) {
      const ordered = maximum(
        this.#followers.get(operation) ?? [],
        (later) => workshop.library.budget + present(this.#lengths.get(later)),
      );
      const length = Math.max(
        ordered,
        this.#delayOf(operation) + ((operation.result && values.get(operation.result)) ?? 0),
      );
      this.#lengths.set(operation, length);
      control = Math.max(control, length);
      if (operation.result) values.delete(operation.result);
      for (const operand of operation.operands) lengthen(values, operand, length);
    }
    const before = this.#entries.get(block)?.control ?? 0;
    this.#entries.set(block, { values: new Map([...values].filter(([{ kind }]) => kind === "value")), control });
    return control > 0 ? 1 - before / control : 0;
  }

  /** The longest path from what waits for an edge to be taken. Past a loop or a join, that is only what they select. */
  #dependentOn(from: Block, { target }: Edge): number {
    const { values = new Map<Operand, number>(), control = 0 } = this.#entries.get(target) ?? {};
    const { loops } = this.terrain.order;
    const left = loops.separating(from, target);
    const isSelected = (value: Operand): boolean =>
      this.#homes.get(value) === target || (left?.nodes.has(this.#homes.get(value) ?? target) ?? false);
    const selected = maximum(values, ([value, length]) => (isSelected(value) ? length : 0));
    const isJoin = present(this.#entrances.get(target)).length > 1 && !loops.headedBy(target);
    return left || isJoin ? selected : Math.max(selected, control);
  }
}
