import { table } from "@wavestep/ir";
import type { Report } from "../report.js";

/** `cycles` is what a simulation measured. Without it, the summary gives the schedule's own bounds. */
export function summary(report: Report, cycles: string = bounds(report)): string {
  const { top, target, states, machines, units, registers, memories, notes } = report;
  const listed = (items: readonly string[]): string => items.join(", ") || "none";
  const bits = memories.reduce((sum, { width, depth }) => sum + width * depth, 0);
  const rows = [
    ["states", machines.length > 1 ? `${states} in ${machines.length} machines` : `${states}`],
    ["cycles", cycles],
    ["units", listed(Object.entries(units).map(([kind, count]) => `${count} ${kind}`))],
    ["registers", `${registers.count} (${registers.bits} bits)`],
    ...(memories.length > 0 ? [["memories", `${memories.length} (${bits} bits)`]] : []),
    ...notes.map(({ pass, text }) => ["note", `${pass}: ${text}`]),
  ];
  return `${top} on ${target.name} at ${target.clock} ns\n${table(rows)}`;
}

function bounds({ cycles: { least, most }, timing }: Report): string {
  if (timing) return timing === "fixed" ? "1 for each step" : "1 or more for each step, which ends with ap_ready";
  if (least === null) return "unbounded: no path returns";
  return most === null
    ? `at least ${least}; it has loops, so measure it with "wavestep sim"`
    : least === most
      ? `${least}`
      : `${least} to ${most}`;
}
