/** A table, with its cells as every other format prints them. */
export interface Grid {
  readonly caption: string;
  readonly columns: readonly { readonly title: string; readonly isNumeric: boolean }[];
  readonly rows: readonly (readonly string[])[];
}

export interface Result {
  readonly design: string;
  readonly variant: string;
  readonly point: string;
  readonly status: string;
  readonly message?: string;
  readonly notes: readonly string[];
  readonly time?: number;
  readonly area?: number;
  readonly isOnFront: boolean;
}

export type Facts = readonly (readonly [name: string, value: string])[];

export interface ComparisonData {
  readonly summary: string;
  readonly means: Grid;
  readonly grid: Grid;
  /** One for each row of the grid. */
  readonly results: readonly Result[];
  readonly versions: Facts;
  readonly request: Facts;
  readonly seeds: Facts;
  readonly inputs: Facts;
}
