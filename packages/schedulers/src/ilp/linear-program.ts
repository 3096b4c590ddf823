import { createRequire } from "node:module";
import type { Highs } from "highs";

/** A variable of a program, by its number, or a known value. */
export type Quantity = { readonly column: number } | number;

export type Term = readonly [coefficient: number, quantity: Quantity];

export interface Outcome {
  /** The best point found. Undefined if there is none, or if none was found in time. */
  readonly read?: (quantity: Quantity) => number;
  /** No point has a lower objective: `Infinity` if there is none. */
  readonly bound: number;
}

let loading: Promise<Highs> | undefined;

/** An integer program that minimises, solved by HiGHS. */
export class LinearProgram {
  readonly #columns: { low: number; high: number; cost: number }[] = [];
  readonly #rows = {
    starts: [0],
    indices: new Array<number>(),
    values: new Array<number>(),
    bounds: new Array<number>(),
  };
  #isContradictory = false;

  get variables(): number {
    return this.#columns.length;
  }

  variable(low: number, high: number, cost = 0): Quantity {
    this.#isContradictory ||= low > high;
    return { column: this.#columns.push({ low, high, cost }) - 1 };
  }

  /** Requires that the sum of the terms be at most `bound`. */
  atMost(terms: readonly Term[], bound: number): void {
    const coefficients = new Map<number, number>();
    let [least, most] = [0, 0];
    for (const [coefficient, quantity] of terms) {
      if (typeof quantity === "number") bound -= coefficient * quantity;
      else coefficients.set(quantity.column, (coefficients.get(quantity.column) ?? 0) + coefficient);
    }
    for (const [column, coefficient] of coefficients) {
      const { low = 0, high = 0 } = this.#columns[column] ?? {};
      least += Math.min(coefficient * low, coefficient * high);
      most += Math.max(coefficient * low, coefficient * high);
    }
    this.#isContradictory ||= least > bound;
    if (most <= bound) return;
    const { starts, indices, values, bounds } = this.#rows;
    for (const [column, coefficient] of coefficients) {
      indices.push(column);
      values.push(coefficient);
    }
    starts.push(indices.length);
    bounds.push(bound);
  }

  async solve(seconds: number): Promise<Outcome> {
    if (this.#isContradictory) return { bound: Infinity };
    if (this.#columns.length === 0) return { bound: 0, read: (known) => (typeof known === "number" ? known : 0) };
    const highs: Highs = await (loading ??= createRequire(import.meta.url)("highs")());
    const [columns, { bounds, ...entries }] = [this.#columns, this.#rows];
    const size = { numCols: columns.length, numRows: bounds.length };
    const data = {
      ...size,
      colCost: columns.map(({ cost }) => cost),
      colLower: columns.map(({ low }) => low),
      colUpper: columns.map(({ high }) => high),
      rowLower: bounds.map(() => -highs.infinity),
      rowUpper: bounds,
      matrix: { format: "csr", ...size, ...entries },
      integrality: columns.map(() => highs.constants.variableType.integer),
    } as const;
    return highs.withModel(data, (model): Outcome => {
      model.options.set({ output_flag: false, time_limit: Math.min(seconds, Number.MAX_SAFE_INTEGER), mip_rel_gap: 0 });
      const { modelStatus } = model.run();
      const { infeasible, optimal } = highs.constants.modelStatus;
      if (modelStatus === infeasible) return { bound: Infinity };
      const bound = modelStatus === optimal ? model.getObjectiveValue() : Number(model.info.get("mip_dual_bound"));
      if (model.info.get("primal_solution_status") !== highs.constants.solutionStatus.feasible) return { bound };
      const { colValue } = model.getSolution();
      return {
        bound,
        read: (quantity) => (typeof quantity === "number" ? quantity : Math.round(colValue[quantity.column] ?? 0)),
      };
    });
  }
}
