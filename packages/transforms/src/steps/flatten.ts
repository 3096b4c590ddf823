import {
  argumentsOf,
  Builder,
  conditionOf,
  constant,
  copyBlocks,
  edgesOf,
  entryOf,
  findCycle,
  FixedTimingError,
  groupBy,
  isExchange,
  isWait,
  OperandKeys,
  operationsOf,
  orderBlocks,
  present,
  replaceUses,
  reversePostorder,
  successorsInStep,
  withCondition,
  zip,
  type Block,
  type Module,
  type Operand,
  type Process,
  type Variable,
  type Write,
} from "@wavestep/ir";
import { Flattening } from "../if-conversion/flattening.js";
import { demoteEscaping, newTemporary } from "../loops/temporaries.js";
import { intoRegisters } from "../memory/splitting.js";
import { promoteTemporaries } from "../promote/ssa.js";

/** Past this, registers for all of a memory would surely be a mistake. */
const mostWords = 1024;

/** A RAM gives its word a cycle late. */
export function memoriesIntoRegisters(module: Module): void {
  const memories = module.storage.filter((storage) => storage.kind === "memory");
  const large = memories.find(({ depth, external }) => depth > mostWords || external);
  const reason = `${large?.name} is too large for registers or is external, and a RAM cannot be read within a cycle`;
  if (large) throw new FixedTimingError(reason, large.location);
  intoRegisters(module, memories);
}

/**
 * Gives each place at which a process may wait its own copy of all that can follow before the next wait, and makes one
 * block of that. The block reads each signal and shared variable once, and writes each once, at its end.
 */
export function flattenSteps(process: Process): void {
  refuseUntimed(process);
  const temporaries = demoteEscaping(process, (block) => block);
  const heads = new Set(process.blocks.flatMap(edgesOf).flatMap((edge) => (isWait(edge) ? edge.target : [])));
  const entry = entryOf(process);
  const copies = new Map([...heads].map((head) => [head, copyBlocks(stepFrom(head))]));
  const copyOf = (head: Block): Block => present(copies.get(head)?.get(head));
  for (const [original, copy] of [[entry, entry] as const, ...[...copies.values()].flatMap((step) => [...step])]) {
    for (const [edge, twin] of zip(edgesOf(original), edgesOf(copy)))
      if (isWait(edge)) twin.target = copyOf(edge.target);
  }
  process.blocks = [entry, ...[...copies.values()].flatMap((step) => [...step.values()])];
  const firsts = [...heads].map(copyOf);
  const shadows = firsts.flatMap((first) => deferWrites(process, first, temporaries));
  promoteTemporaries(process, new Set([...temporaries, ...shadows]));

  const values = new Map<Operand, Operand>();
  for (const first of firsts) flattenStep(process, first, values);
  orderBlocks(process);
  replaceUses(process, values);
}

function stepFrom(first: Block): Block[] {
  return reversePostorder({ entry: first, successors: successorsInStep });
}

function refuseUntimed(process: Process): void {
  const [loop] = findCycle(process.blocks, successorsInStep) ?? [];
  if (loop) throw new FixedTimingError("this loop can repeat without a wait, and is not unrolled", loop.location);
  const exchange = operationsOf(process).find(isExchange);
  if (exchange) throw new FixedTimingError(`a ${exchange.opcode} takes cycles of its own`, exchange.location);
}

/** Sends a step's writes to shadows, and writes every shadow back before each wait. Gives the shadows. */
function deferWrites(process: Process, first: Block, temporaries: ReadonlySet<unknown>): Variable[] {
  const blocks = stepFrom(first);
  const writes = blocks.flatMap(({ operations }) => operations.filter((it) => it.opcode === "write"));
  const written = new Set(writes.map(({ storage }) => storage).filter((storage) => !temporaries.has(storage)));
  const shadows = new Map([...written].map((it) => [it, newTemporary(`${it.name}.next`, it.width, it.location)]));
  for (const block of blocks) {
    block.operations = block.operations.map((operation) => {
      const isSeen =
        operation.opcode === "write" || (operation.opcode === "read" && operation.storage.kind !== "signal");
      return isSeen ? { ...operation, storage: shadows.get(operation.storage) ?? operation.storage } : operation;
    });
    for (const edge of edgesOf(block).filter(isWait)) {
      const builder = new Builder(process, block, block.terminator.location);
      builder.block = builder.addBlock("wait");
      for (const [storage, shadow] of shadows) builder.write(storage, builder.read(shadow));
      builder.branch([{ ...edge, condition: undefined }]);
      Object.assign(edge, { target: builder.block, arguments: [], attributes: undefined });
    }
  }
  const [own, builder] = [first.operations.splice(0), new Builder(process, first)];
  for (const [storage, shadow] of shadows) builder.write(shadow, builder.read(storage));
  first.operations = [...first.operations, ...own];
  return [...shadows.values()];
}

function flattenStep(process: Process, first: Block, values: Map<Operand, Operand>): void {
  const [blocks, builder] = [stepFrom(first), new Builder(process, first)];
  const { location } = first.terminator;
  const exits = [...groupBy(blocks.flatMap(edgesOf).filter(isWait), ({ target }) => target)];
  const flat = new Flattening(blocks, builder, values, "originals", { areCasesParallel: true });
  builder.location = location;
  const edges = exits.map(([target, alike], index) => ({
    condition: index < exits.length - 1 ? flat.isTaken(alike) : undefined,
    target,
    arguments: flat.argumentsOf(alike),
    attributes: { wait: true },
  }));
  const writes = first.operations.filter((operation) => operation.opcode === "write");
  first.operations = first.operations.filter(({ opcode }) => opcode !== "write");
  for (const alike of groupBy(writes, ({ storage }) => storage).values()) mergeWrites(alike, builder);
  builder.branch(edges);
}

/** Exactly one of the writes takes place, so the commonest word needs no condition. */
function mergeWrites(writes: readonly Write[], builder: Builder): void {
  const [keys, first] = [new OperandKeys(), present(writes[0])];
  const dataOf = (write: Write | undefined): Operand => present(argumentsOf(present(write))[0]);
  const [commonest = [], ...others] = [...groupBy(writes, (it) => keys.of(dataOf(it))).values()].sort(
    (a, b) => b.length - a.length,
  );
  const data = others.reduce((rest, alike) => {
    const conditions = alike.map((write) => conditionOf(write) ?? constant(1, 1));
    const condition = conditions.reduce((a, b) => builder.compute("or", [a, b], "either"));
    return builder.select(condition, dataOf(alike[0]), rest, `${first.storage.name}.next`);
  }, dataOf(commonest[0]));
  builder.append({ ...withCondition(first, undefined), operands: [data] });
}
