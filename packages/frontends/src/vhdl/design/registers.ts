import { isConstant, present, type Location, type Signal } from "@wavestep/ir";
import type { Flow } from "../lowering/flow.js";
import {
  bitsOf,
  knownBits,
  overlap,
  sameBits,
  sliceBits,
  spliceAll,
  unite,
  type Bits,
  type Span,
} from "../values/bits.js";
import { widthOf, wordsOf, type Type } from "../values/types.js";

interface Holder {
  readonly name: string;
  readonly type: Type;
  readonly initial: Bits;
  readonly location: Location;
}

/** Each constant among `bits` is what a reset gives. */
export interface Clearing {
  readonly input: Signal;
  readonly level: bigint;
  readonly bits: Bits;
}

/** The signals of the IR that hold some bits of a net or a variable: one for each word, or part of one with its own reset. */
export class Registers {
  readonly parts: readonly (Span & { readonly signal: Signal })[];

  constructor(
    private readonly holder: Holder,
    spans: readonly Span[] = [{ low: 0, width: widthOf(holder.type) }],
    clearing?: Clearing,
    pin?: string,
  ) {
    const { name, type, initial, location } = holder;
    const cuts = clearing
      ? byConstancy(clearing.bits).flatMap((cut) => spans.flatMap((span) => overlap(cut, span) ?? []))
      : spans;
    const pieces = wordsOf(type).flatMap((word) =>
      cuts
        .flatMap((cut) => overlap(word, cut) ?? [])
        .map((piece) => ({
          ...piece,
          path: piece.width < word.width ? `${word.path}.${piece.low - word.low}` : word.path,
        })),
    );
    this.parts = pieces.map(({ low, width, path }) => {
      const [isWhole, bits] = [width === widthOf(type), clearing && knownBits(sliceBits(clearing.bits, low, width))];
      const signal: Signal = {
        kind: "signal",
        name: isWhole ? name : name + path,
        width,
        initial: present(knownBits(sliceBits(initial, low, width))),
        argument: isWhole ? pin : undefined,
        clear: clearing && bits !== undefined ? { ...clearing, bits } : undefined,
        location,
      };
      return { low, width, signal };
    });
  }

  get signals(): Signal[] {
    return this.parts.map(({ signal }) => signal);
  }

  /** All the holder's bits. Those that are not held here keep their first values. */
  read({ builder }: Flow): Bits {
    const held = this.parts.map(({ low, signal }) => ({ low, bits: bitsOf(builder.read(signal)) }));
    return spliceAll(this.holder.initial, held);
  }

  /** Writes what differs from the bits that they are known to hold. */
  write({ builder, logic }: Flow, bits: Bits, held?: Bits): void {
    for (const { low, width, signal } of this.parts) {
      const part = sliceBits(bits, low, width);
      if (!held || !sameBits(part, sliceBits(held, low, width))) builder.write(signal, logic.word(part));
    }
  }
}

function byConstancy(bits: Bits): Span[] {
  let end = 0;
  const spans = bits.map(({ source, width }) => ({ low: (end += width) - width, width, isKnown: isConstant(source) }));
  return [true, false].flatMap((isKnown) => unite(spans.filter((span) => span.isKnown === isKnown)));
}
