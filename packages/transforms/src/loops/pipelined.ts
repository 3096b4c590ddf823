import type { Block, Loop } from "@wavestep/ir";

/** Whether a loop, or one around it, is wound or has a pragma that asks for that. */
export function isPipelined(loop: Loop<Block> | undefined): boolean {
  const { pipeline, interval } = loop?.headers[0]?.attributes ?? {};
  return loop !== undefined && (Boolean(pipeline ?? interval) || isPipelined(loop.parent));
}
