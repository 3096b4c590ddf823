import { getOrInsert, newValue, type Location } from "@wavestep/ir";
import type { ClockEdge, Context, Net, Tap, Wiring } from "../lowering/context.js";
import { Flow, type Cell } from "../lowering/flow.js";
import { bitsOf, joinBits, sliceBits, type Bits } from "../values/bits.js";
import { wordsOf, type Type } from "../values/types.js";

export function unknown(type: Type): Bits {
  return joinBits(wordsOf(type).map(({ width }) => bitsOf(newValue("unknown", width))));
}

/** Runs some source on unknown signals, only to see which of them it touches. */
export class Probe implements Wiring {
  readonly context: Context;
  readonly reads: Tap[] = [];
  readonly writes: Tap[] = [];
  readonly edges: ClockEdge[] = [];
  readonly #drivers = new Map<Net, Cell>();
  readonly #values = new Map<Net, Bits>();

  constructor(outer: Omit<Context, "flow" | "wiring">, location: Location) {
    this.context = { ...outer, flow: new Flow("probe", location), wiring: this };
  }

  /** Makes what a cell holds unknown, and gives those bits. */
  blur(cell: Cell): Bits {
    const bits = unknown(cell.type);
    this.context.flow.cells.set(cell, { type: cell.type, bits });
    return bits;
  }

  driverOf(net: Net): Cell {
    return getOrInsert(this.#drivers, net, () => ({ kind: "cell", name: net.name, type: net.type }));
  }

  read(tap: Tap): Bits {
    this.reads.push(tap);
    return sliceBits(
      getOrInsert(this.#values, tap.net, () => unknown(tap.net.type)),
      tap.low,
      tap.width,
    );
  }

  drive(tap: Tap): Cell {
    const cell = this.driverOf(tap.net);
    this.writes.push(tap);
    if (!this.context.flow.cells.has(cell)) this.blur(cell);
    return cell;
  }

  drivers(): ReadonlyMap<Net, Cell> {
    return this.#drivers;
  }

  wait(edge: ClockEdge | undefined): void {
    this.context.flow.effects.wait();
    if (edge) this.edges.push(edge);
  }
}
