import { present, sum, type Block, type Loop } from "@wavestep/ir";
import type { MarkedFlow } from "../marking/marked-flow.js";
import type { Place, Start } from "../marking/places.js";
import type { Exit } from "../marking/segment.js";

export interface MarkerOptions {
  readonly orientation: "transition" | "state";
  readonly loopsFirst: boolean;
  readonly placement: "speed" | "registers";
}

/**
 * The thesis's MarkStates (Figs. 5.3 to 5.7). A segment's exits are where FollowPath finds a rule broken, and this is
 * its AnalyzePath, which decides where the mark goes. The thesis first marks every memory read (§5.6). That phase is
 * left out: a segment stops before a word's first use anyway, and so need not stop right after the address.
 */
export class Marker {
  /** Places whose schedule is done, and that a later path should not disturb (§5.4, Fig. 5.8; §5.5, Fig. 5.12). */
  readonly #traversed = new Set<Place>();
  /** Those among them at which a state begins. */
  readonly #states = new Set<Place>();
  #marks = 0;

  constructor(
    private readonly flow: MarkedFlow,
    private readonly options: MarkerOptions,
  ) {}

  markAll(): void {
    const { flow, options } = this;
    for (const loop of options.loopsFirst ? flow.loops.loops.toReversed() : []) this.#markLoop(loop);
    // A state-oriented mark also shortens segments that were finished, and what is left of those needs states too.
    let before: number;
    do {
      before = this.#marks;
      flow.walk(flow.entry, (start) => this.#markSegment(start));
    } while (options.orientation === "state" && this.#marks > before);
  }

  /** Breaks the loop where it needs a state whatever the clock and the units are, and marks it from there (§5.5). */
  #markLoop(loop: Loop<Block>): void {
    const { flow } = this;
    const header = flow.places.startAt(flow.places.at(present(loop.headers[0])));
    const first = flow.exitsFrom(header, { isRelaxed: true }).find((exit) => staysIn(loop, exit));
    if (!first?.to) return;
    if (this.options.orientation === "state") this.#settle(header, first);
    const finished: Exit[] = [];
    flow.walk(first.to, (start) => {
      const exits = this.#markSegment(start, loop);
      finished.push(...exits);
      return exits;
    });
    for (const exit of finished) this.#protect(exit);
  }

  /** Settles the exits of one start, the likeliest first, and gives them. With a loop, only those that stay in it. */
  #markSegment(start: Start, loop?: Loop<Block>): Exit[] {
    for (;;) {
      const exits = this.flow.exitsFrom(start).filter((exit) => !loop || staysIn(loop, exit));
      if (!exits.some((exit) => this.#settle(start, exit))) return exits;
    }
  }

  /** Returns whether it placed a mark, after which the segment must be grown again. */
  #settle(start: Start, exit: Exit): boolean {
    const { route, reason, isMarked } = exit;
    const [last, isStateOriented] = [present(route.at(-1)), this.options.orientation === "state"];
    if (isMarked || route.length === 1) {
      if (isStateOriented) this.#protect(exit);
      return false;
    }
    const place = this.#clearOfOthers(route) ?? this.#cheapest(route) ?? last;
    if (!isStateOriented && place === last) return false;
    const remark = place === last ? reason : `${reason}, marked early`;
    this.flow.mark(place, remark, (other) => isStateOriented || other === start);
    this.#marks++;
    return true;
  }

  #protect({ route, to }: Exit): void {
    for (const place of route) this.#traversed.add(place);
    if (to) this.#states.add(to.place);
  }

  /** A mark that would fall on a finished path moves back to a state of that path, or to before the two meet. */
  #clearOfOthers(route: readonly Place[]): Place | undefined {
    const place = route.slice(1).findLast((it) => this.#states.has(it) || !this.#traversed.has(it));
    const last = present(route.at(-1));
    if (place === last) return this.#states.has(last) ? last : undefined;
    return place && this.#serves(place, last) ? place : undefined;
  }

  /** Of the places at which a mark meets the need, the one with the fewest live bits (§5.6). */
  #cheapest(route: readonly Place[]): Place | undefined {
    if (this.options.placement === "speed") return undefined;
    const last = present(route.at(-1));
    const bitsAt = (place: Place): number => sum(this.flow.places.liveAt(place), ({ width }) => width);
    const cheaper = route.slice(1).filter((place) => !this.#traversed.has(place) && bitsAt(place) < bitsAt(last));
    return cheaper
      .reverse()
      .sort((a, b) => bitsAt(a) - bitsAt(b))
      .find((place) => this.#serves(place, last));
  }

  /** Whether a state that begins at a place gets past the one at which a mark was needed. */
  #serves(place: Place, needed: Place): boolean {
    const exits = this.flow.exitsFrom(this.flow.places.startAt(place));
    return exits.some(({ route, to }) => (to ? route.slice(0, -1) : route).includes(needed));
  }
}

function staysIn({ nodes }: Loop<Block>, { route, to }: Exit): boolean {
  return to !== undefined && route.every(({ block }) => nodes.has(block));
}
