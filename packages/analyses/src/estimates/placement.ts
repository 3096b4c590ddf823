import { getOrInsert, present } from "@wavestep/ir";

export interface Net<Cell> {
  readonly cells: ReadonlySet<Cell>;
  /** The tracks that it takes where it runs. */
  readonly tracks: number;
}

export interface Placement<Cell> {
  readonly order: readonly Cell[];
  /** The most tracks across any cut between neighbours. */
  readonly density: number;
}

/**
 * Linear placement for a small cut (Gajski et al. 1992, §3.3.1). Where the book suggests min-cut partitioning, this
 * grows the row from one end, always with the cell that leaves the fewest tracks crossing that end. Heuristic.
 */
export function placeInRow<Cell>(cells: readonly Cell[], nets: readonly Net<Cell>[]): Placement<Cell> {
  /** For each cell that is not yet placed: how much placing it would add to the cut. */
  const growth = new Map(cells.map((cell) => [cell, 0]));
  const adjust = (net: Net<Cell>, change: number): void => {
    for (const cell of net.cells) if (growth.has(cell)) growth.set(cell, present(growth.get(cell)) + change);
  };
  const netsOf = new Map<Cell, { readonly net: Net<Cell>; unplaced: number }[]>();
  for (const net of nets.filter((it) => it.cells.size > 1)) {
    const progress = { net, unplaced: net.cells.size };
    for (const cell of net.cells) getOrInsert(netsOf, cell, () => []).push(progress);
    adjust(net, net.tracks);
  }

  const order: Cell[] = [];
  let [cut, density] = [0, 0];
  while (growth.size > 0) {
    const [cell, added] = leastOf(growth);
    growth.delete(cell);
    order.push(cell);
    cut += added;
    density = Math.max(density, cut);
    for (const progress of netsOf.get(cell) ?? []) {
      const { net } = progress;
      if (progress.unplaced === net.cells.size) adjust(net, -net.tracks);
      if (--progress.unplaced === 1) adjust(net, -net.tracks);
    }
  }
  return { order, density };
}

function leastOf<Cell>(figures: ReadonlyMap<Cell, number>): [Cell, number] {
  let least: [Cell, number] | undefined;
  figures.forEach((figure, cell) => {
    if (!least || figure < least[1]) least = [cell, figure];
  });
  return present(least);
}
