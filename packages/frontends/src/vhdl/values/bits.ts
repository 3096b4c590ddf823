import { bitLength, constant, isConstant, present, sameOperand, sum, type Operand } from "@wavestep/ir";

/** Some bits of an operand. */
export interface Piece {
  readonly source: Operand;
  readonly low: number;
  readonly width: number;
  /** The `std_ulogic` literal that these constant bits stand for, if it is neither a 0 nor a 1. */
  readonly metavalue?: string;
}

/**
 * Pieces, from the least significant up. Slicing and joining them builds no operation, and neighbours fuse again, so a
 * word that the source moves bit by bit stays a word.
 */
export type Bits = readonly Piece[];

/** A stretch of bits. */
export interface Span {
  readonly low: number;
  readonly width: number;
}

export function bitsOf(source: Operand): Bits {
  return source.width === 0 ? [] : [{ source, low: 0, width: source.width }];
}

export function constantBits(value: bigint | number, width: number): Bits {
  return bitsOf(constant(value, width));
}

export function lengthOfBits(bits: Bits): number {
  return sum(bits, ({ width }) => width);
}

const startsOfPieces = new WeakMap<Bits, readonly number[]>();

/** The index and the start of a piece from which to look for a bit. A large array is sliced once for each word. */
function seek(bits: Bits, bit: number): [index: number, start: number] {
  if (bits.length < 64 || bit <= 0) return [0, 0];
  let end = 0;
  const starts = startsOfPieces.get(bits) ?? bits.map(({ width }) => (end += width) - width);
  startsOfPieces.set(bits, starts);
  let index = 0;
  for (let step = 2 ** bitLength(BigInt(bits.length)); step >= 1; step /= 2)
    if ((starts[index + step] ?? Infinity) <= bit) index += step;
  return [index, present(starts[index])];
}

export function sliceBits(bits: Bits, low: number, width: number): Bits {
  const pieces: Piece[] = [];
  for (let [index, start] = seek(bits, low); index < bits.length && start < low + width; index++) {
    const piece = present(bits[index]);
    const [from, to] = [Math.max(0, low - start), Math.min(piece.width, low + width - start)];
    start += piece.width;
    if (from >= to) continue;
    const { source } = piece;
    const cut = isConstant(source)
      ? { source: constant(source.bits >> BigInt(from), to - from) }
      : { low: piece.low + from };
    pieces.push({ ...piece, ...cut, width: to - from });
  }
  return pieces;
}

/** Joins parts, given from the least significant up. */
export function joinBits(parts: readonly Bits[]): Bits {
  const pieces: Piece[] = [];
  for (const piece of parts.flat()) {
    const last = pieces.at(-1);
    const fused = last && fuse(last, piece);
    if (fused) pieces.pop();
    pieces.push(fused ?? piece);
  }
  return pieces;
}

function fuse(low: Piece, high: Piece): Piece | undefined {
  const width = low.width + high.width;
  if (low.metavalue !== high.metavalue) return undefined;
  if (isConstant(low.source) && isConstant(high.source))
    return { ...low, source: constant((high.source.bits << BigInt(low.width)) | low.source.bits, width), width };
  return low.source === high.source && low.low + low.width === high.low ? { ...low, width } : undefined;
}

export function repeatBits(bits: Bits, count: number): Bits {
  return joinBits(Array.from({ length: count }, () => bits));
}

/** Makes changes that do not overlap, and joins the result once. */
export function spliceAll(bits: Bits, changes: readonly { readonly low: number; readonly bits: Bits }[]): Bits {
  const parts: Bits[] = [];
  let end = 0;
  for (const change of changes.toSorted((a, b) => a.low - b.low)) {
    if (change.low > end) parts.push(sliceBits(bits, end, change.low - end));
    parts.push(change.bits);
    end = change.low + lengthOfBits(change.bits);
  }
  return joinBits([...parts, sliceBits(bits, end, Infinity)]);
}

export function spliceBits(bits: Bits, low: number, part: Bits): Bits {
  return joinBits([sliceBits(bits, 0, low), part, sliceBits(bits, low + lengthOfBits(part), Infinity)]);
}

/** The unsigned number, if every bit is known. */
export function knownBits(bits: Bits): bigint | undefined {
  let number = 0n;
  for (const { source, width } of bits.toReversed()) {
    if (!isConstant(source)) return undefined;
    number = (number << BigInt(width)) | source.bits;
  }
  return number;
}

export function sameBits(a: Bits, b: Bits): boolean {
  const isSame = (piece: Piece, other: Piece | undefined): boolean =>
    other?.low === piece.low &&
    other.width === piece.width &&
    other.metavalue === piece.metavalue &&
    sameOperand(piece.source, other.source);
  return a === b || (a.length === b.length && a.every((piece, index) => isSame(piece, b[index])));
}

export function overlap(a: Span, b: Span): Span | undefined {
  const low = Math.max(a.low, b.low);
  const width = Math.min(a.low + a.width, b.low + b.width) - low;
  return width > 0 ? { low, width } : undefined;
}

/** The fewest spans that cover the same bits, in order. */
export function unite(spans: readonly Span[]): Span[] {
  const united: Span[] = [];
  for (const { low, width } of spans.toSorted((a, b) => a.low - b.low)) {
    const last = united.at(-1);
    const start = last && low <= last.low + last.width ? united.pop() : undefined;
    united.push(start ? { low: start.low, width: Math.max(start.width, low + width - start.low) } : { low, width });
  }
  return united;
}
