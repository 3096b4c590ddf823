import { table } from "@wavestep/ir";

/** One estimate of a schedule, and the same of its binding. */
export interface Stages<Estimate> {
  readonly before: Estimate;
  readonly after: Estimate;
}

export type Row<Estimate> = readonly [label: string, cell: (estimate: Estimate) => string];

export function sideBySide<Estimate>({ before, after }: Stages<Estimate>, rows: readonly Row<Estimate>[]): string {
  return table([
    ["", "before binding", "after binding"],
    ...rows.map(([label, cell]) => [label, cell(before), cell(after)]),
  ]);
}

/** Three significant digits, or all those before the point. */
export function figure(value: number): string {
  return String(value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}
