import { boundsOfLoops } from "@wavestep/analyses";
import { formatLocation, groupBy, present, sum, type Block, type Loop } from "@wavestep/ir";
import type { Terrain } from "./terrain.js";

/** A loop without its inner loops, or all that is in no loop. */
export type Region = Loop<Block> | "outside";

/** How freely a region is scheduled. */
export interface Scope {
  /** How many iterations may begin before the oldest is finished. */
  readonly unroll: number;
  /** Whether the loop may run together with what comes before and after it. */
  readonly overlaps: boolean;
  /** How many undecided conditions a block may be fetched past. */
  readonly lookahead: number;
  /** Nothing is fetched while a result is more than so many cycles away. */
  readonly patience: number;
  /** Whether each block waits for all before it. */
  readonly isSerial: boolean;
}

export interface ScopeOptions extends Pick<Scope, "unroll" | "lookahead"> {
  readonly overlap: boolean;
  readonly states: number;
}

export interface Narrowing {
  /** A loop's place in the source. The code outside the loops has none. */
  readonly loop?: string;
  readonly changes: readonly string[];
}

/** A region's states so far. */
export interface Tally {
  states: number;
  /** Those in which a result is more than `shortWait` cycles away. */
  waiting: number;
  /** Those in which it overlaps with a loop, or is left to run by itself. */
  crowded: number;
  /** The same, by loop. */
  readonly company: Map<Region, number>;
}

export const shortWait = 3;

/** The scope of each region, which narrows whenever the region outgrows the budget of states. */
export class Scopes {
  readonly #first = new Map<Region, Scope>();
  readonly #current = new Map<Region, Scope>();
  readonly #allowances = new Map<Region, number>();

  constructor(
    private readonly terrain: Terrain,
    { unroll, overlap, lookahead, states }: ScopeOptions,
  ) {
    const { process, order, memory, workshop } = terrain;
    const bounds = boundsOfLoops(process, order.loops, memory, workshop.library);
    for (const [region, blocks] of groupBy(order.loops.order, (block) => this.regionOf(block))) {
      // An iteration that begins sooner than the loop's pace can use it only adds registers and states.
      const { length = 1, recurrence = 1, resources = 0 } = (region !== "outside" && bounds.get(region)) || {};
      const useful = region === "outside" ? 0 : Math.ceil(length / Math.max(recurrence, resources));
      this.#first.set(region, {
        unroll: Math.min(unroll, useful),
        overlaps: overlap,
        lookahead,
        patience: Infinity,
        isSerial: false,
      });
      const timings = blocks.flatMap(({ operations }) =>
        operations.map((operation) => workshop.library.timing(operation)),
      );
      this.#allowances.set(
        region,
        Math.max(
          states,
          sum(timings, ({ resource, latency }) => (resource ? 1 + latency : 0)),
        ),
      );
    }
  }

  regionOf(block: Block): Region {
    return this.terrain.order.loops.loopOf(block) ?? "outside";
  }

  of(region: Region): Scope {
    return present(this.#current.get(region) ?? this.#first.get(region));
  }

  /** Whether a region has more states than it may, and can still do something about that. */
  isOverdrawn(region: Region, states: number): boolean {
    return states > present(this.#allowances.get(region)) && !this.of(region).isSerial;
  }

  /** Gives up the freedom that most of a region's states seem to come from, and returns whose that was. */
  narrow(overdrawn: Region, { states, waiting, crowded, company }: Tally): Region {
    const [[busiest] = []] = [...company].sort((a, b) => b[1] - a[1]);
    const isCrowded = busiest && 2 * crowded > states;
    const region = isCrowded ? busiest : overdrawn;
    const scope = this.of(region);
    const { unroll, overlaps, lookahead, patience } = scope;
    const steps: [applies: unknown, change: Partial<Scope>][] = [
      [isCrowded, { overlaps: false }],
      [2 * waiting > states && patience > shortWait, { patience: shortWait }],
      [unroll > 1, { unroll: unroll >> 1 }],
      [lookahead > 1, { lookahead: 1 }],
      [overlaps && region !== "outside", { overlaps: false }],
      [unroll > 0, { unroll: 0 }],
      [lookahead > 0, { lookahead: 0 }],
    ];
    const [, change = { isSerial: true, patience: 1 }] = steps.find(([applies]) => applies) ?? [];
    this.#current.set(region, { ...scope, ...change });
    return region;
  }

  get narrowings(): Narrowing[] {
    return [...this.#current].map(([region, scope]) => {
      const first = present(this.#first.get(region));
      const changes = [
        scope.unroll < first.unroll && `unroll ${scope.unroll}`,
        scope.lookahead < first.lookahead && `lookahead ${scope.lookahead}`,
        first.overlaps && !scope.overlaps && region !== "outside" && "no overlap",
        scope.patience === shortWait && "no work behind slow units",
        scope.isSerial && "one block at a time",
      ].filter((change) => change !== false);
      const loop = region === "outside" ? undefined : formatLocation(present(region.headers[0]).terminator.location);
      return { loop, changes };
    });
  }
}
