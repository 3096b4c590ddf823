import { placesOf } from "@wavestep/analyses";
import {
  Builder,
  edgesOf,
  newBlock,
  newValue,
  orderBlocks,
  present,
  sameOperand,
  valuesOf,
  type Block,
  type Loop,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { FlowOrder, type Odds } from "../control-flow/flow-order.js";

/** A loop, and what follows its exits until they meet. It can run by itself while the process goes on from `end`. */
export interface Detour {
  readonly header: Block;
  /** Empty, and reached only from the detour. */
  readonly end: Block;
  readonly blocks: ReadonlySet<Block>;
  readonly accesses: readonly Operation[];
  readonly values: ReadonlySet<Value>;
}

/** Gives each loop that can be a detour a block at which it ends. Finds the detours by their headers and their ends. */
export function addLoopEnds(process: Process, odds: Odds): Map<Block, Detour> {
  const order = new FlowOrder(process, odds);
  const meetings = order.loops.loops.flatMap((loop) => meetingAfter(loop, order) ?? []);
  const ends = new Map<Block, Block>();
  // Where two detours meet at one block, the earlier one's end comes after the other's.
  for (const { header, meeting } of meetings.toReversed()) {
    ends.set(header, addEnd(process, header, meeting));
  }
  orderBlocks(process);

  const detours = [...ends].flatMap(([header, end]): Detour[] => {
    const blocks = reachedBefore(header, end);
    const operations = [...blocks].flatMap((block) => block.operations);
    const accesses = operations.filter((operation) => placesOf(operation).length > 0);
    const isSelfContained =
      [...blocks].every((block) => edgesOf(block).length > 0) && operations.every(({ opcode }) => opcode !== "call");
    return isSelfContained ? [{ header, end, blocks, accesses, values: new Set([...blocks].flatMap(valuesOf)) }] : [];
  });
  return new Map(detours.flatMap((detour) => [detour.header, detour.end].map((block) => [block, detour])));
}

/** What every exit passes alike is no parameter of the end, so that the code after the loop need not wait for it. */
function addEnd(process: Process, header: Block, meeting: Block): Block {
  const blocks = [...reachedBefore(header, meeting)];
  const [edges, own] = [
    blocks.flatMap(edgesOf).filter(({ target }) => target === meeting),
    new Set<Operand>(blocks.flatMap(valuesOf)),
  ];
  const end = newBlock(`${header.name}.end`, header.location);
  const operands = meeting.parameters.map(({ name, width }, index) => {
    const [first, ...others] = edges.map((edge) => present(edge.arguments[index]));
    if (first && !own.has(first) && others.every((other) => sameOperand(other, first))) return first;
    end.parameters.push(newValue(name, width));
    return present(end.parameters.at(-1));
  });
  for (const edge of edges) {
    edge.target = end;
    edge.arguments = edge.arguments.filter((_, index) =>
      end.parameters.some((parameter) => parameter === operands[index]),
    );
  }
  new Builder(process, end).jump(meeting, operands);
  process.blocks.push(end);
  return end;
}

function reachedBefore(first: Block, end: Block): Set<Block> {
  const reached = new Set([first]);
  for (const block of reached) for (const { target } of edgesOf(block)) if (target !== end) reached.add(target);
  return reached;
}

/** The first block at which all of a loop's exits meet, if none returns or repeats an outer loop before that. */
function meetingAfter(loop: Loop<Block>, order: FlowOrder): { header: Block; meeting: Block } | undefined {
  const { loops } = order;
  const [header, another] = loop.headers;
  if (!header || another) return undefined;
  const pending = new Map<Block, number>();
  const pass = (blocks: ReadonlySet<Block>): void => {
    for (const from of blocks) {
      for (const edge of edgesOf(from))
        if (!blocks.has(edge.target)) pending.set(edge.target, order.positionOf(from, edge));
    }
  };
  for (pass(loop.nodes); pending.size > 1;) {
    const [next] = [...pending].reduce((a, b) => (b[1] < a[1] ? b : a));
    const inner = loops.headedBy(next);
    if (edgesOf(next).length === 0 || inner?.nodes.has(header) || (inner?.headers.length ?? 1) > 1) return undefined;
    pending.delete(next);
    pass(inner?.nodes ?? new Set([next]));
  }
  const [meeting] = pending.keys();
  return meeting && { header, meeting };
}
