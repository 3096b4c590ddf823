import { counted } from "@wavestep/ir";
import { diffArrays } from "diff";
import { clipped } from "./layout.js";

/** The search for a difference is quadratic in its size, so it stops at `mostEdits`. */
const [mostEdits, mostLines, longestLine, context] = [600, 300, 160, 2];

/**
 * How a design's text changed, as marked lines. The printer numbers equal names afresh each time, so lines that differ
 * only in those numbers count as the same, unless nothing else differs.
 */
export function difference(before: readonly string[], after: readonly string[]): string[] {
  const unnumbered = (line: string): string => line.replace(/([%^][\w.$]+?)(\.\d+)+\b/g, "$1");
  const loose = marked(before.map(unnumbered), after.map(unnumbered), before, after);
  const { lines, isWhole } = loose.lines.some(isChange) ? loose : marked(before, after, before, after);
  const isShown = (index: number): boolean =>
    lines.slice(Math.max(0, index - context), index + context + 1).some(isChange);
  const hunks = lines.flatMap((line, index) => (isShown(index) ? line : isShown(index - 1) ? "@⋯" : []));
  return bounded(hunks, isWhole);
}

/** For a new form: what follows the part that it shares with the last. */
export function addition(before: readonly string[], after: readonly string[]): string[] {
  return bounded(
    after.slice(commonStart(before, after)).map((line) => `+${line}`),
    true,
  );
}

type Lines = readonly string[];

/** Past the budget, it compares only a stretch that begins at the first difference. */
function marked(oldKeys: Lines, newKeys: Lines, before: Lines, after: Lines): { lines: string[]; isWhole: boolean } {
  const start = Math.max(0, commonStart(oldKeys, newKeys) - context);
  const whole = diffArrays(oldKeys.slice(start), newKeys.slice(start), { maxEditLength: mostEdits });
  const end = start + mostEdits;
  const parts = whole ?? diffArrays(oldKeys.slice(start, end), newKeys.slice(start, end));
  // What ends a stretch may only have moved past its end.
  const sure = whole ? parts.length : parts.findLastIndex(({ added, removed }) => !added && !removed);
  let [old, next] = [start, start];
  const lines = parts.slice(0, sure > 0 ? sure : undefined).flatMap(({ added, removed, count }) => {
    if (!added) old += count;
    if (removed) return before.slice(old - count, old).map((line) => `-${line}`);
    next += count;
    return after.slice(next - count, next).map((line) => `${added ? "+" : " "}${line}`);
  });
  return { lines, isWhole: whole !== undefined };
}

function bounded(lines: Lines, isWhole: boolean): string[] {
  const shown = lines.slice(0, mostLines).map((line) => clipped(line, longestLine));
  if (isWhole && shown.length === lines.length) return shown;
  const rest = isWhole ? counted(lines.length - shown.length, "more line") : "more changes";
  return [...shown, `@and ${rest}; --print-after shows the whole design`];
}

function commonStart(before: Lines, after: Lines): number {
  const first = after.findIndex((line, index) => line !== before[index]);
  return first < 0 ? after.length : first;
}

function isChange(line: string): boolean {
  return !line.startsWith(" ");
}
