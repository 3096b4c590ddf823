import { groupBy, sum } from "@wavestep/ir";
import { describePoint, type Comparison, type Point, type Row } from "./comparison.js";
import { gapOf, meansOf, measures, paretoFront, timeOf, type Mean, type Measure } from "./statistics.js";

export type Cell = string | number | boolean | undefined;

export interface Column {
  readonly title: string;
  /** The most digits after the point that a reader wants. A column without them holds text. */
  readonly digits?: number;
  /** Whether trailing zeros are kept. */
  readonly isFixed?: boolean;
}

/** What every format shows, so that all agree. */
export interface Table {
  readonly caption: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
}

interface Field<Item> extends Column {
  cell(item: Item): Cell;
}

const titles: Record<Measure, string> = {
  cycles: "cycles",
  states: "states",
  area: "area",
  time: "time ns",
  compileSeconds: "compile s",
};

/** Its rows are the comparison's, in order. */
export function resultsTable({ rows }: Comparison): Table {
  const front = paretoFront(rows);
  return tableOf<Row>("Results", rows, [
    { title: "design", cell: ({ design }) => design },
    ...identity(rows),
    { title: titles.cycles, digits: 0, cell: ({ cycles }) => cycles },
    { title: "bound", digits: 0, cell: ({ lowerBound }) => lowerBound },
    { title: "gap %", digits: 1, isFixed: true, cell: (row) => percent(gapOf(row)) },
    { title: titles.states, digits: 0, cell: ({ states }) => states },
    { title: titles.area, digits: rows.some(({ area = 0 }) => area >= 100) ? 0 : 2, cell: ({ area }) => area },
    { title: "clock ns", digits: 3, cell: ({ clock }) => clock },
    { title: titles.time, digits: 1, cell: timeOf },
    { title: titles.compileSeconds, digits: 3, isFixed: true, cell: ({ compileSeconds }) => compileSeconds },
    { title: "Pareto", cell: (row) => (front.has(row) ? "*" : undefined) },
    { title: "status", cell: statusOf },
  ]);
}

/** The cycles alone, with a column for each variant and point. A sum is given where every design has a figure. */
export function cyclesTable({ rows }: Comparison): Table {
  const designs = [...groupBy(rows, ({ design }) => design).keys()];
  const groups = groupBy(rows, ({ variant, point }) => `${variant} ${describePoint(point)}`.trim());
  const fields = [...groups].map(([title, group]): Field<string | undefined> => {
    const cells = new Map(group.map(({ design, cycles, status }) => [design, status === "verified" ? cycles : status]));
    const total = group.every(({ cycles }) => cycles !== undefined)
      ? sum(group, ({ cycles = 0 }) => cycles)
      : undefined;
    return { title, digits: 0, cell: (design) => (design === undefined ? total : cells.get(design)) };
  });
  return tableOf(
    "Cycles",
    [...designs, undefined],
    [{ title: "design", cell: (design) => design ?? "sum" }, ...fields],
  );
}

export function meansTable(comparison: Comparison): Table {
  const { variant, point = {} } = comparison.baseline;
  const baseline = `${variant} ${describePoint(point)}`.trim();
  return tableOf<Mean>(`Geometric means against ${baseline}`, meansOf(comparison), [
    ...identity(comparison.rows),
    { title: "verified", cell: ({ verified, rows }) => `${verified} of ${rows}` },
    { title: "compared", digits: 0, cell: ({ compared }) => compared },
    ...measures.map((measure) => ({
      title: titles[measure].replace(/ \w+$/, ""),
      digits: 3,
      isFixed: true,
      cell: ({ ratios }: Mean) => ratios[measure],
    })),
  ]);
}

/** A cell as a reader sees it. */
export function cellText(cell: Cell, { digits, isFixed }: Column): string {
  if (typeof cell !== "number" || digits === undefined) return `${cell ?? ""}`;
  return isFixed ? cell.toFixed(digits) : `${Number(cell.toFixed(digits))}`;
}

function identity(rows: readonly Row[]): Field<{ variant: string; point: Point }>[] {
  const swept = new Set(rows.flatMap(({ point }) => Object.keys(point)));
  return [
    { title: "variant", cell: ({ variant }) => variant },
    ...[...swept].map((name) => ({ title: name, cell: ({ point }: { point: Point }) => point[name] })),
  ];
}

function statusOf({ status, verifiedBy, optimal }: Row): string {
  return `${status}${verifiedBy ? ` (${verifiedBy})` : ""}${optimal ? ", optimal" : ""}`;
}

function percent(fraction: number | undefined): number | undefined {
  return fraction === undefined ? undefined : 100 * fraction;
}

function tableOf<Item>(caption: string, items: readonly Item[], fields: readonly Field<Item>[]): Table {
  return {
    caption,
    columns: fields.map(({ title, digits, isFixed }) => ({ title, digits, isFixed })),
    rows: items.map((item) => fields.map((field) => field.cell(item))),
  };
}
