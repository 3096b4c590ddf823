import {
  bitLength,
  constant,
  entryOf,
  isOffModule,
  isStart,
  lowBits,
  namedBy,
  present,
  rootsOf,
  zip,
  type Block,
  type Module,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { rangeOfWords, Ranges, type Holder } from "./index.js";
import { anything, areSame, exactly, restrict, signedWidth, union, type Range } from "./range.js";

/** A holder that has grown this often, or that grows this late, is given up. */
const [mostGrowths, lastRound] = [4, 10];

/**
 * The bits that each memory, variable, parameter and result can need, over the whole design and all its calls. It assumes
 * that each holds only what it starts with, and widens those that a process then gives more, until none does.
 */
export const heldRanges = defineAnalysis({
  name: "held-ranges",
  summary: "The bounds of what each memory, variable, parameter and result may hold.",
  run(module: Module): ReadonlyMap<Holder, Range> {
    const [held, growths] = [firstContents(module), new Map<Holder, number>()];
    for (let round = 0, stale = module.processes; stale.length > 0; round++) {
      const grown = new Set<Holder>();
      for (const process of stale) {
        const known = new Ranges(process, held);
        for (const [holder, operand, block] of handedOnBy(process)) {
          const [before, range] = [held.get(holder), known.at(operand, block)];
          if (!before || !range || areSame(before, union(before, range))) continue;
          const count = (growths.get(holder) ?? 0) + Number(!grown.has(holder));
          const isGivenUp = count >= mostGrowths || round >= lastRound;
          held.set(holder, isGivenUp ? anything(range.width) : inWholeBits(union(before, range), count > 2 ? 8 : 1));
          growths.set(holder, count);
          grown.add(holder);
        }
      }
      stale = module.processes.filter((process) => takesFrom(process, grown));
    }
    return held;
  },
});

/** A parameter or a result is taken to start at 0, which costs no bit. */
function firstContents(module: Module): Map<Holder, Range> {
  const zero = (width: number): Range => exactly(constant(0, width));
  const held = new Map<Holder, Range>();
  for (const storage of module.storage) {
    if (storage.kind === "variable") held.set(storage, exactly(constant(storage.initial, storage.width)));
    if (storage.kind === "memory" && !isOffModule(storage) && !storage.attributes?.opaque)
      held.set(storage, rangeOfWords(storage));
  }
  for (const callee of module.processes.filter((it) => !rootsOf(module).includes(it))) {
    for (const parameter of entryOf(callee).parameters) held.set(parameter, zero(parameter.width));
    if (callee.resultWidth !== undefined) held.set(callee, zero(callee.resultWidth));
  }
  return held;
}

function* handedOnBy(process: Process): Iterable<[Holder, Operand, Block]> {
  for (const block of process.blocks) {
    for (const operation of block.operations) {
      const { opcode, operands } = operation;
      if (opcode === "store") yield [operation.storage, present(operands[1]), block];
      if (opcode === "write" && operation.storage.kind === "variable")
        yield [operation.storage, present(operands[0]), block];
      for (const [parameter, operand] of isStart(operation) ? zip(entryOf(operation.callee).parameters, operands) : [])
        yield [parameter, operand, block];
    }
    if (block.terminator.kind === "return" && block.terminator.value) yield [process, block.terminator.value, block];
  }
}

function takesFrom(process: Process, holders: ReadonlySet<unknown>): boolean {
  return (
    entryOf(process).parameters.some((parameter) => holders.has(parameter)) ||
    process.blocks.some(({ operations }) => operations.some((it) => it.result && holders.has(namedBy(it))))
  );
}

/** All the numbers that have as many bits as a range needs, rounded up to a multiple of `grain`. */
function inWholeBits(range: Range, grain: number): Range {
  const all = anything(range.width);
  const rounded = (bits: number): number => Math.ceil(bits / grain) * grain;
  const signedMax = lowBits(rounded(signedWidth(range)) - 1);
  const bounds =
    range.signedMin < 0n ? { signedMin: ~signedMax, signedMax } : { max: lowBits(rounded(bitLength(range.max))) };
  return restrict(all, bounds) ?? all;
}
