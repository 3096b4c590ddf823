import { edgesOf, present, sum, type Block, type Edge, type LoopForest } from "@wavestep/ir";

/** A path from a block on. Paths that end alike share their tails, so one tail is one object. */
export interface Path {
  readonly block: Block;
  /** There is none at a return. */
  readonly edge?: Edge;
  /** There is none if the edge repeats a loop or leads to a cut. */
  readonly rest?: Path;
}

type Cuts = ReadonlySet<Block>;

function successorsOf(block: Block, loops: LoopForest<Block>, cuts: Cuts): Block[] {
  return edgesOf(block).flatMap(({ target }) => (loops.repeats(block, target) || cuts.has(target) ? [] : target));
}

/**
 * The blocks at which all paths must end, so that no block starts more than `most`, unless its own branch has more
 * edges. Each cut goes where it takes the most paths away (Bergamaschi et al. 1997).
 */
export function chooseCuts(loops: LoopForest<Block>, most: number): Set<Block> {
  const [cuts, counts] = [new Set<Block>(), new Map<Block, number>()];
  const ranks = new Map(loops.order.map((block, rank) => [block, rank]));
  const count = (block: Block): number => {
    const onward = successorsOf(block, loops, cuts);
    const total = Math.max(1, edgesOf(block).length - onward.length + sum(onward, (next) => present(counts.get(next))));
    counts.set(block, total);
    return total;
  };
  for (const block of loops.order.toReversed()) {
    while (count(block) > Math.max(most, edgesOf(block).length)) {
      const reached = new Set([block]);
      for (const from of reached) for (const next of successorsOf(from, loops, cuts)) reached.add(next);
      const ahead = [...reached].sort((a, b) => present(ranks.get(a)) - present(ranks.get(b)));
      const ways = new Map([[block, 1]]);
      for (const from of ahead.toReversed()) count(from);
      for (const from of ahead) {
        for (const next of successorsOf(from, loops, cuts))
          ways.set(next, (ways.get(next) ?? 0) + present(ways.get(from)));
      }
      const saving = (it: Block): number => present(ways.get(it)) * (present(counts.get(it)) - 1);
      cuts.add(ahead.slice(1).reduce((a, b) => (saving(b) > saving(a) ? b : a)));
      for (const from of ahead.toReversed()) count(from);
    }
  }
  return cuts;
}

/** The paths from the entry, from each loop's header and from each cut, without the false ones. */
export function listPaths(
  loops: LoopForest<Block>,
  cuts: Cuts,
  mayTake: (edges: readonly Edge[]) => boolean,
): { roots: Block[]; paths: Path[]; dropped: number } {
  const fromBlocks = new Map<Block, Path[]>();
  for (const block of loops.order.toReversed()) {
    const onward = successorsOf(block, loops, cuts);
    const along = (edge: Edge): Path[] =>
      onward.includes(edge.target)
        ? present(fromBlocks.get(edge.target)).map((rest) => ({ block, edge, rest }))
        : [{ block, edge }];
    fromBlocks.set(block, block.terminator.kind === "return" ? [{ block }] : edgesOf(block).flatMap(along));
  }
  const roots = loops.order.filter((block, rank) => rank === 0 || cuts.has(block) || loops.headedBy(block));
  const all = roots.flatMap((root) => present(fromBlocks.get(root)));
  const paths = all.filter((path) => mayTake(tailsOf(path).flatMap(({ edge }) => edge ?? [])));
  return { roots, paths, dropped: all.length - paths.length };
}

/** The path itself, and what is left of it at each later block. */
export function tailsOf(path: Path): Path[] {
  const tails: Path[] = [];
  for (let tail: Path | undefined = path; tail; tail = tail.rest) tails.push(tail);
  return tails;
}
