import { constant, indexWidth, isConstant, type Builder, type Operand, type Operation, type Value } from "@wavestep/ir";
import { PointerBits } from "./pointer-bits.js";
import type { Region } from "./regions.js";

/** Some bytes of an access that lie in one word. */
interface Piece {
  /** From the start of the access, in bits. */
  readonly low: number;
  readonly width: number;
  readonly index: Operand;
  /** From the start of the word, in bits. */
  readonly shift: Operand;
}

/** Makes one access through a pointer from whole words. A write of part of a word reads the word first. */
export class WordAccess {
  readonly #bits: PointerBits;
  readonly #wordWidth: number;

  constructor(
    private readonly builder: Builder,
    private readonly region: Region,
    private readonly pointer: Operand,
    private readonly alignment: number,
    definitions: ReadonlyMap<Operand, Operation>,
  ) {
    this.#bits = new PointerBits(builder, definitions);
    this.#wordWidth = 8 * region.wordBytes;
  }

  read({ name, width: total }: Value): Operand {
    const { builder } = this;
    const parts = this.#pieces(total).map(({ index, shift, width }) => {
      const word = this.#load(index, name);
      const lowered = isConstant(shift)
        ? builder.computeWith("lshr", word, shift.bits, name)
        : builder.compute("lshr", [word, shift], name);
      return builder.resize(lowered, width);
    });
    return builder.join(parts, name);
  }

  write(data: Operand): void {
    const {
      builder,
      region: { storage },
    } = this;
    for (const piece of this.#pieces(data.width)) {
      const word = builder.resize(this.#merged(piece, builder.extract(data, piece.low, piece.width)), storage.width);
      if (storage.kind === "memory") builder.store(storage, piece.index, word);
      else builder.write(storage, word);
    }
  }

  #merged({ index, shift, width }: Piece, part: Operand): Operand {
    const { builder } = this;
    if (width === this.#wordWidth) return part;
    const old = this.#load(index, `${this.region.storage.name}.old`);
    if (isConstant(shift)) return builder.insert(old, Number(shift.bits), part, "merged");
    const mask = builder.compute("shl", [constant((1n << BigInt(width)) - 1n, this.#wordWidth), shift], "mask");
    const placed = builder.compute("shl", [builder.resize(part, this.#wordWidth), shift], "placed");
    return builder.compute("or", [builder.compute("and", [old, builder.not(mask)], "kept"), placed], "merged");
  }

  #load(index: Operand, name: string): Operand {
    const {
      builder,
      region: { storage },
    } = this;
    return builder.resize(
      storage.kind === "memory" ? builder.load(storage, index, name) : builder.read(storage),
      this.#wordWidth,
    );
  }

  /** No piece is wider than the pointer's alignment, so none straddles two words. */
  #pieces(width: number): Piece[] {
    const {
      builder,
      pointer,
      region: { wordBytes, storage },
    } = this;
    const laneBits = Math.log2(wordBytes);
    const indexBits = indexWidth(storage.kind === "memory" ? storage.depth : 1);
    const step = Math.min(wordBytes, Math.max(this.alignment, 2 ** this.#bits.trailingZeros(pointer)));
    const field = (offset: number, low: number, count: number): Operand =>
      this.#bits.slice(pointer, offset, low, count, `${storage.name}.index`);
    return Array.from({ length: Math.ceil(width / 8 / step) }, (_, number): Piece => {
      const offset = number * step;
      const lane = step === wordBytes ? constant(0, 1) : field(offset, 0, laneBits);
      const shift = builder.resize(builder.join([constant(0, 3), lane], "lane"), this.#wordWidth);
      return {
        low: 8 * offset,
        width: Math.min(8 * step, width - 8 * offset),
        index: field(offset, laneBits, indexBits),
        shift,
      };
    });
  }
}
