import { edgesOf, getOrInsert, present, type Block, type Loop, type Operation } from "@wavestep/ir";
import type { Region } from "../guards/region.js";
import type { Method } from "./method.js";

/** Operations are exclusive if they are in different branches: no path leads from either to the other. */
export class Structural implements Method {
  readonly exact = true;
  readonly tests = 0;
  readonly #reach = new Map<Loop<Block> | undefined, Map<Block, Set<Block>>>();

  constructor(private readonly region: Region) {}

  mayBeNeeded(): boolean {
    return true;
  }

  areExclusive(a: Operation, b: Operation): boolean {
    const { region } = this;
    const [first, second] = [present(region.blockOf(a)), present(region.blockOf(b))];
    const shared = region.loops?.sharedBy(first, second);
    return !this.#reachable(first, shared).has(second) && !this.#reachable(second, shared).has(first);
  }

  /** The blocks that may follow within one iteration of a loop. */
  #reachable(start: Block, loop: Loop<Block> | undefined): Set<Block> {
    const byStart = getOrInsert(this.#reach, loop, () => new Map<Block, Set<Block>>());
    return getOrInsert(byStart, start, () => {
      const stays = (block: Block): boolean => !loop || (loop.nodes.has(block) && !loop.headers.includes(block));
      const blocks = new Set([start]);
      for (const block of blocks) for (const { target } of edgesOf(block)) if (stays(target)) blocks.add(target);
      return blocks;
    });
  }
}
