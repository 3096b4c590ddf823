import {
  Builder,
  DominatorTree,
  edgesOf,
  flowOf,
  LoopForest,
  newBlock,
  newValue,
  present,
  sameOperand,
  zip,
  type Block,
  type Edge,
  type Process,
} from "@wavestep/ir";

/** A loop or a conditional: the terminator of `before`, and all that lies between that and `after`. */
export interface Compound {
  readonly before: Block;
  readonly blocks: readonly Block[];
  readonly after: Block;
  readonly hasLoop: boolean;
}

/** Blocks that run one after another, equally often, with a compound statement between each and the next. */
export interface StatementBlock {
  readonly anchors: readonly Block[];
  readonly compounds: readonly Compound[];
}

/** Gives each loop a block of its own before it and on each way out, so that loops do not touch. */
export function isolateLoops(process: Process): void {
  const flow = (): LoopForest<Block> => new LoopForest(flowOf(process));
  const forest = flow();
  for (const block of forest.order) {
    for (const edge of edgesOf(block).filter(({ target }) => forest.separating(block, target))) {
      const exit = newBlock(`${block.name}.exit`, edge.target.location);
      new Builder(process, exit).jump(edge.target, edge.arguments);
      [edge.target, edge.arguments] = [exit, []];
      process.blocks.push(exit);
    }
  }
  for (const { headers, nodes } of flow().loops.filter((loop) => loop.headers.length === 1)) {
    const outside = process.blocks.filter((block) => !nodes.has(block));
    const entrances = outside.flatMap(edgesOf).filter(({ target }) => headers.includes(target));
    addPreheader(process, present(headers[0]), entrances);
  }
}

/** Only arguments that differ pass through it, since the others would seem to depend on the statement before. */
function addPreheader(process: Process, header: Block, entrances: readonly Edge[]): void {
  const preheader = newBlock(`${header.name}.entry`, header.location);
  const isAgreed: boolean[] = [];
  const operands = zip(header.parameters, present(entrances[0]).arguments).map(([{ name, width }, first], index) => {
    isAgreed[index] = entrances.every((edge) => sameOperand(present(edge.arguments[index]), first));
    if (isAgreed[index]) return first;
    const parameter = newValue(name, width);
    preheader.parameters.push(parameter);
    return parameter;
  });
  for (const edge of entrances) {
    edge.target = preheader;
    edge.arguments = edge.arguments.filter((_, index) => !isAgreed[index]);
  }
  new Builder(process, preheader).jump(header, operands);
  process.blocks.push(preheader);
}

/**
 * Recovers the hierarchy of §3.2 from a flow graph. Each statement block comes before those inside it. A jump out of a
 * block, such as a `break`, ends it.
 */
export function statementBlocksOf(process: Process): StatementBlock[] {
  const [forest, dominators] = [new LoopForest(flowOf(process)), new DominatorTree(flowOf(process))];
  const ranks = new Map(forest.order.map((block, rank) => [block, rank]));
  const compoundAfter = (before: Block): Compound | undefined => {
    const inside = new Set([before]);
    const frontier = new Set(edgesOf(before).map(({ target }) => target));
    while (frontier.size > 0) {
      const next = [...frontier].reduce((a, b) => (present(ranks.get(a)) < present(ranks.get(b)) ? a : b));
      if (next === before || !dominators.dominates(before, next)) return undefined;
      const isClosed = frontier.size === 1 && present(dominators.predecessors.get(next)).every((it) => inside.has(it));
      if (isClosed && forest.loopOf(next) === forest.loopOf(before)) {
        const blocks = [...inside].slice(1);
        return { before, blocks, after: next, hasLoop: blocks.some((block) => forest.headedBy(block)) };
      }
      if (next.terminator.kind === "return") return undefined;
      frontier.delete(next);
      inside.add(next);
      for (const { target } of edgesOf(next)) if (target === before || !inside.has(target)) frontier.add(target);
    }
    return undefined;
  };

  const unplaced = new Set(forest.order);
  const found: StatementBlock[] = [];
  for (const first of unplaced) {
    const compounds: Compound[] = [];
    for (let next = compoundAfter(first); next; next = compoundAfter(next.after)) {
      compounds.push(next);
      unplaced.delete(next.after);
    }
    found.push({ anchors: [first, ...compounds.map(({ after }) => after)], compounds });
  }
  return found;
}
