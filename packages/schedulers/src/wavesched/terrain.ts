import { MemoryDependences, placesOf } from "@wavestep/analyses";
import {
  getOrInsert,
  liveAtEntries,
  Numbering,
  present,
  terminatorOperands,
  type Block,
  type Loop,
  type Operand,
  type Operation,
  type Process,
  type UnitLibrary,
  type Value,
} from "@wavestep/ir";
import { endBlocksAtCalls, narrowBranches, splitLongBlocks } from "../control-flow/blocks.js";
import { FlowOrder, type Odds } from "../control-flow/flow-order.js";
import { Workshop } from "../control-flow/workshop.js";
import { addLoopEnds, type Detour } from "./detours.js";

/** The most tasks that a thread holds before it fetches more, which keeps the work for each state bounded. */
export const mostTasks = 256;

interface Uses {
  readonly accesses: readonly Operation[];
  readonly read: ReadonlySet<Operand>;
}

/** A process, made ready for Wavesched, with all that holds of it in every state. */
export class Terrain {
  readonly workshop: Workshop;
  readonly order: FlowOrder;
  readonly memory: MemoryDependences;
  readonly numbers = new Numbering<unknown>();
  /** By a loop's header, and by the block at which it ends. */
  readonly detours: ReadonlyMap<Block, Detour>;
  readonly #live: ReadonlyMap<Block, readonly Value[]>;
  readonly #uses = new Map<Loop<Block>, Uses>();
  readonly #nests = new Map<Block, Loop<Block>[]>();

  constructor(
    readonly process: Process,
    library: UnitLibrary,
    readonly odds: Odds,
  ) {
    narrowBranches(process);
    endBlocksAtCalls(process);
    splitLongBlocks(process, mostTasks);
    this.detours = addLoopEnds(process, odds);
    this.workshop = new Workshop(library);
    this.order = new FlowOrder(process, odds);
    this.memory = new MemoryDependences(process, this.order.loops);
    this.#live = new Map([...liveAtEntries(process)].map(([block, live]) => [block, [...block.parameters, ...live]]));
  }

  /** A block's parameters, and then the other values that it or a later one may read. */
  liveInto(block: Block): readonly Value[] {
    return present(this.#live.get(block));
  }

  /** The accesses in a loop, and the values that it reads. */
  usesOf(loop: Loop<Block>): Uses {
    return getOrInsert(this.#uses, loop, () => {
      const operations = [...loop.nodes].flatMap((block) => block.operations);
      const decisive = [...loop.nodes].flatMap(({ terminator }) => terminatorOperands(terminator));
      const accesses = operations.filter((operation) => operation.opcode === "call" || placesOf(operation).length > 0);
      return { accesses, read: new Set([...operations.flatMap(({ operands }) => operands), ...decisive]) };
    });
  }

  /** The loops around a block, from the outermost: the paper's loop number. */
  nestOf(block: Block): readonly Loop<Block>[] {
    return getOrInsert(this.#nests, block, () => {
      const nest: Loop<Block>[] = [];
      for (let loop = this.order.loops.loopOf(block); loop; loop = loop.parent) nest.unshift(loop);
      return nest;
    });
  }
}
