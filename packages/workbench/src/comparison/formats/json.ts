import type { Comparison } from "../comparison.js";
import { gapOf, meansOf, paretoFront, timeOf } from "../statistics.js";

/** The comparison, and what follows from it, for scripts. `readComparison` computes that again. */
export function printJson(comparison: Comparison): string {
  const front = paretoFront(comparison.rows);
  const rows = comparison.rows.map((row) => ({ ...row, time: timeOf(row), gap: gapOf(row), pareto: front.has(row) }));
  return `${JSON.stringify({ ...comparison, rows, means: meansOf(comparison) }, undefined, 2)}\n`;
}
