import { demand, indexWidth, type Memory, type Operand } from "@wavestep/ir";
import { bitsOf, constantBits, joinBits, knownBits, sliceBits } from "../values/bits.js";
import { no, yes } from "../values/logic.js";
import { bit, downToZero, vectorType, widthOf } from "../values/types.js";
import type { Cell, Flow } from "./flow.js";

/** An array that a memory holds. */
export interface Ram {
  readonly kind: "memory";
  readonly memory: Memory;
  /** Set for a signal. It holds the step's one store until the step ends: an enable, an address and a word. */
  readonly pending?: Cell;
}

export function signalRam(memory: Memory): Ram {
  const range = downToZero(1 + indexWidth(memory.depth) + memory.width);
  return {
    kind: "memory",
    memory,
    pending: { kind: "cell", name: memory.name, type: { ...vectorType("store", bit), range } },
  };
}

export function store(flow: Flow, { memory, pending }: Ram, address: Operand, word: Operand): void {
  if (!pending) return flow.effects.store(memory, address, word);
  const held = flow.cells.get(pending);
  demand(
    held !== undefined && knownBits(sliceBits(held.bits, 0, 1)) === no.bits,
    `${memory.name} must be assigned at most once at each edge of the clock`,
    flow.builder.location,
  );
  flow.cells.set(pending, { type: pending.type, bits: joinBits([yes, address, word].map(bitsOf)) });
}

/** Builds a step. Its stores to signals come last, so that each load finds what the step began with. */
export function deferringStores(flow: Flow, rams: readonly Ram[], build: () => void): void {
  const signals = rams.flatMap(({ memory, pending }) => (pending ? { memory, pending } : []));
  for (const { pending } of signals)
    flow.cells.set(pending, { type: pending.type, bits: constantBits(0, widthOf(pending.type)) });
  build();
  for (const { memory, pending } of flow.isReachable ? signals : []) {
    const [bits, width] = [flow.stored(pending), indexWidth(memory.depth)];
    const field = (low: number, length: number): Operand => flow.logic.word(sliceBits(bits, low, length));
    flow.cells.delete(pending);
    flow.when(field(0, 1), "store", () => flow.effects.store(memory, field(1, width), field(1 + width, memory.width)));
  }
}
