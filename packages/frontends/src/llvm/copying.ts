import { constant, isConstant, pointerWidth, type Builder, type Operand } from "@wavestep/ir";

const widestChunk = 8;

/** A run of up to this many chunks is written out in line, so that a small record can still become SSA values. */
const unrolledChunks = 16;

/** Builds the access of `bytes` bytes at `offset`, which is a multiple of `bytes`. */
type Chunk = (offset: Operand, bytes: number) => void;

/** `memcpy`. Both pointers are multiples of `alignment`. */
export function copyBytes(builder: Builder, to: Operand, from: Operand, length: Operand, alignment: number): void {
  forEachChunk(builder, "copy", length, alignment, copier(builder, to, from));
}

/**
 * `memmove`. It runs backwards if the destination is the higher, so that it reads each byte before it overwrites it.
 */
export function moveBytes(builder: Builder, to: Operand, from: Operand, length: Operand, alignment: number): void {
  let bytes = isConstant(length) ? Math.min(alignment, widestChunk) : 1;
  while (isConstant(length) && length.bits % BigInt(bytes) !== 0n) bytes /= 2;
  const isBackward = builder.compute("ult", [from, to], "backward");
  const last = builder.computeWith("add", length, -bytes, "last");
  chunkLoop(builder, "move", constant(0, pointerWidth), length, bytes, (offset) => {
    copier(builder, to, from)(builder.select(isBackward, builder.compute("sub", [last, offset]), offset), bytes);
  });
}

/** `memset`. */
export function fillBytes(builder: Builder, to: Operand, byte: Operand, length: Operand, alignment: number): void {
  forEachChunk(builder, "fill", length, alignment, (offset, bytes) => {
    builder.poke(
      builder.compute("offset", [to, offset]),
      builder.join(Array.from({ length: bytes }, () => byte)),
      bytes,
    );
  });
}

function copier(builder: Builder, to: Operand, from: Operand): Chunk {
  return (offset, bytes) => {
    const data = builder.peek(builder.compute("offset", [from, offset]), 8 * bytes, bytes, "copied");
    builder.poke(builder.compute("offset", [to, offset]), data, bytes);
  };
}

function forEachChunk(builder: Builder, name: string, length: Operand, alignment: number, chunk: Chunk): void {
  const bytes = Math.min(alignment, widestChunk);
  const start = constant(0, pointerWidth);
  if (!isConstant(length)) {
    const whole = bytes > 1 ? builder.computeWith("and", length, -bytes, "whole") : start;
    if (bytes > 1) chunkLoop(builder, name, start, whole, bytes, chunk);
    return chunkLoop(builder, name, whole, length, 1, chunk);
  }
  const end = Number(length.bits);
  let offset = end > unrolledChunks * bytes ? end - (end % bytes) : 0;
  if (offset > 0) chunkLoop(builder, name, start, constant(offset, pointerWidth), bytes, chunk);
  for (let size = bytes; offset < end; offset += size) {
    while (offset + size > end) size /= 2;
    chunk(constant(offset, pointerWidth), size);
  }
}

function chunkLoop(builder: Builder, name: string, start: Operand, end: Operand, bytes: number, chunk: Chunk): void {
  const step = (offset: Operand): Operand => {
    chunk(offset, bytes);
    return builder.computeWith("add", offset, bytes, `${name}.next`);
  };
  builder.loop(name, start, (offset) => builder.compute("ult", [offset, end], "more"), step);
}
