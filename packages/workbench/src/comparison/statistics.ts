import { groupBy, present, sum } from "@wavestep/ir";
import type { Comparison, Point, Row } from "./comparison.js";

export const measures = ["cycles", "states", "area", "time", "compileSeconds"] as const;
export type Measure = (typeof measures)[number];

/** One variant at one point, over all the designs. */
export interface Mean {
  readonly variant: string;
  readonly point: Point;
  readonly rows: number;
  readonly verified: number;
  /** The designs on which both it and the baseline are verified. The ratios are over those. */
  readonly compared: number;
  /** Geometric means of its figures over the baseline's. A design for which either is 0 is left out. */
  readonly ratios: Partial<Record<Measure, number>>;
}

/** The time to result, in nanoseconds. */
export function timeOf({ cycles, clock }: Row): number | undefined {
  return cycles === undefined || clock === undefined ? undefined : Number((cycles * clock).toPrecision(12));
}

/** How far the cycles are above their lower bound, as a fraction of it. */
export function gapOf({ cycles, lowerBound }: Row): number | undefined {
  if (cycles === undefined || lowerBound === undefined) return undefined;
  return cycles === lowerBound ? 0 : lowerBound === 0 ? undefined : cycles / lowerBound - 1;
}

export function meansOf({ rows, baseline }: Comparison): Mean[] {
  const keyOf = (design: string, variant: string, point: Point): string => JSON.stringify([design, variant, point]);
  const verified = new Map(rows.filter(isVerified).map((row) => [keyOf(row.design, row.variant, row.point), row]));
  return [...groupBy(rows, ({ variant, point }) => keyOf("", variant, point)).values()].map((group) => {
    const { variant, point } = present(group[0]);
    const own = group.filter(isVerified);
    const pairs = own.flatMap((row) => {
      const base = verified.get(keyOf(row.design, baseline.variant, baseline.point ?? point));
      return base ? [{ row, base }] : [];
    });
    const ratios = measures.flatMap((measure) => {
      const logarithms = pairs
        .filter(({ row, base }) => measure !== "area" || row.technology === base.technology)
        .map(({ row, base }) => Math.log(figureOf(row, measure) / figureOf(base, measure)))
        .filter(Number.isFinite);
      return logarithms.length > 0 ? [[measure, Math.exp(sum(logarithms, (it) => it) / logarithms.length)]] : [];
    });
    const counts = { rows: group.length, verified: own.length, compared: pairs.length };
    return { variant, point, ...counts, ratios: Object.fromEntries(ratios) };
  });
}

/** The verified rows that no other row of their design and technology beats in time or area without losing in the other. */
export function paretoFront(rows: readonly Row[]): Set<Row> {
  const front = new Set<Row>();
  for (const group of groupBy(rows.filter(isVerified), (row) =>
    JSON.stringify([row.design, row.technology]),
  ).values()) {
    const placed = group
      .map((row) => ({ row, time: figureOf(row, "time"), area: figureOf(row, "area") }))
      .filter(({ time, area }) => !Number.isNaN(time + area))
      .sort((a, b) => a.time - b.time || a.area - b.area);
    let best = { time: -Infinity, area: Infinity };
    for (const { row, time, area } of placed) {
      if (area < best.area) best = { time, area };
      if (time === best.time && area === best.area) front.add(row);
    }
  }
  return front;
}

function isVerified({ status }: Row): boolean {
  return status === "verified";
}

function figureOf(row: Row, measure: Measure): number {
  return (measure === "time" ? timeOf(row) : row[measure]) ?? NaN;
}
