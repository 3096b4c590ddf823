import { Guards, Region } from "@wavestep/analyses";
import { FALSE, TRUE, waysToTrue, type Bdd } from "@wavestep/bdd";
import {
  edgesOf,
  flowOf,
  getOrInsert,
  predecessors,
  present,
  successorsInStep,
  type Block,
  type Process,
} from "@wavestep/ir";

/** Larger flags are computed by logic of their own, so that no guard becomes a long sum of products. */
const guardOptions = { mostAtoms: 8, withSelections: false, nodeBudget: 2 ** 24 };

/** The most branches that are studied at once to find where a region should end. */
const horizon = 96;

/**
 * Covers a process with regions that have one entry, and no cycle or wait. A block with a call is alone, since its callee takes
 * over the units. `cuts` are the blocks that start a region only because of `mostCases`, which bounds the controller
 * and the legality checker's work.
 */
export function divideIntoRegions(process: Process, mostCases: number): { regions: Block[][]; cuts: Block[] } {
  const sources = predecessors(flowOf(process));
  const ranks = new Map([...sources.keys()].map((block, rank) => [block, rank]));
  const [covered, regions, cuts]: [Set<Block>, Block[][], Block[]] = [new Set(), [], []];
  for (const head of sources.keys()) {
    if (covered.has(head)) continue;
    const { blocks, next } = grow(head, sources, ranks);
    const length = fittingLength(guardsOfRegion(blocks), mostCases, next !== undefined);
    const cut = blocks[length] ?? next;
    if (cut) cuts.push(cut);
    regions.push(blocks.slice(0, length));
    for (const block of blocks.slice(0, length)) covered.add(block);
  }
  return { regions, cuts };
}

export function guardsOfRegion(blocks: readonly Block[], keepsOrder = false): Guards {
  return new Guards(new Region(blocks), { ...guardOptions, keepsOrder });
}

const hasCall = ({ operations }: Block): boolean => operations.at(-1)?.opcode === "call";

/** The blocks that only `head` leads to, in order, as far as the horizon; and the first that lies past it. */
function grow(
  head: Block,
  sources: ReadonlyMap<Block, readonly Block[]>,
  ranks: ReadonlyMap<Block, number>,
): { blocks: Block[]; next?: Block } {
  const [blocks, ready, entered]: [Block[], Block[], Map<Block, number>] = [[], [head], new Map()];
  let branches = 0;
  let next: Block | undefined;
  for (let block = ready.pop(); block; block = ready.pop()) {
    const choices = Math.max(0, edgesOf(block).length - 1);
    if (choices > 0 && branches + choices > horizon && block !== head) {
      next ??= block;
      continue;
    }
    branches += choices;
    blocks.push(block);
    for (const target of hasCall(block) ? [] : successorsInStep(block)) {
      entered.set(target, (entered.get(target) ?? 0) + 1);
      if (entered.get(target) === sources.get(target)?.length && target !== head && !hasCall(target))
        ready.push(target);
    }
    ready.sort((a, b) => present(ranks.get(b)) - present(ranks.get(a)));
  }
  return { blocks, next };
}

/** How many of its first blocks a region can keep. If it must be cut, that is where all ways meet, if they ever do. */
function fittingLength(guards: Guards, mostCases: number, isUnfinished: boolean): number {
  const { region, bdd } = guards;
  const pending = new Map<Block, Bdd[]>([[region.entry, [TRUE]]]);
  let [cases, narrowest] = [1, 0];
  for (const [index, block] of region.blocks.entries()) {
    if (pending.size <= 1) narrowest = index;
    const paths = pending.get(block) ?? [];
    pending.delete(block);
    for (const path of paths) {
      cases -= waysToTrue(bdd, path);
      for (const arc of region.arcsOf(block)) {
        const onward = bdd.and(path, guards.choiceOf(arc));
        cases += waysToTrue(bdd, onward);
        if (arc.to && onward !== FALSE) getOrInsert(pending, arc.to, (): Bdd[] => []).push(onward);
      }
    }
    const chooses = region.arcsOf(block).length > 1;
    if (cases > mostCases && chooses && index > 0) return narrowest || index;
  }
  return (isUnfinished && narrowest) || region.blocks.length;
}
