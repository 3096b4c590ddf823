import {
  Builder,
  entrancesOf,
  isWait,
  newValue,
  orderBlocks,
  type Block,
  type Machine,
  type Process,
  type State,
  type Goto,
} from "@wavestep/ir";

/**
 * Makes sure that only waits lead to a block that any wait leads to, and gives those blocks. With `isAlways`, each is a
 * new, empty block.
 */
export function separateWaits(process: Process, isAlways = false): Set<Block> {
  const resumptions = new Set<Block>();
  for (const [block, edges] of entrancesOf(process)) {
    const waits = edges.filter(isWait);
    if (waits.length === 0) continue;
    const builder = new Builder(process, block);
    if (isAlways || waits.length < edges.length) {
      builder.block = builder.addBlock(
        "resume",
        block.parameters.map(({ name, width }) => newValue(name, width)),
      );
      builder.jump(block, [...builder.block.parameters]);
    }
    for (const edge of waits) edge.target = builder.block;
    resumptions.add(builder.block);
  }
  orderBlocks(process);
  return resumptions;
}

export function markWaits({ states }: Machine, waits: (from: State, goto: Goto) => boolean): void {
  for (const state of states)
    state.transitions = state.transitions.map((it) =>
      it.kind === "goto" && waits(state, it) ? { ...it, waits: true } : it,
    );
}
