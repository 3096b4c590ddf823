import { groupBy, type Chance } from "@wavestep/ir";
import type { Placement, Slot } from "../local-search/placement.js";
import type { Profile } from "../local-search/profile.js";

/** The farthest that most displacements go. */
const reach = 2;

/** The shares of the moves that are near and far displacements. The rest are swaps. */
const [nearShare, farShare] = [0.6, 0.1];

/**
 * The book's two moves on the table of steps and units: displace an operation, or swap two. The book does not say how
 * they keep the dependences; here a move pushes along whatever is in its way. Units of a kind are alike, so a cell's
 * column is left open, and a row may be overfull.
 */
export class Mover {
  readonly #movable: readonly Slot[];
  readonly #peers: ReadonlyMap<Profile, readonly Slot[]>;
  readonly #moved: Slot[] = [];
  readonly #origins: number[] = [];

  /** `move` is the placement's own, or one that also keeps other measures up to date. */
  constructor(
    { slots }: Placement,
    private readonly chance: Chance,
    private readonly move: (slot: Slot, start: number) => void,
  ) {
    this.#movable = slots.filter(({ earliest, latest }) => earliest < latest);
    this.#peers = groupBy(this.#movable, ({ profile }) => profile);
  }

  get freedom(): number {
    return this.#movable.length;
  }

  propose(): void {
    const { chance } = this;
    this.#moved.length = this.#origins.length = 0;
    const slot = chance.pick(this.#movable);
    const { start, earliest, latest, profile } = slot;
    const kind = chance.fraction();
    if (kind < nearShare)
      return this.#push(slot, chance.integer(Math.max(earliest, start - reach), Math.min(latest, start + reach)));
    if (kind < nearShare + farShare || !profile) return this.#push(slot, chance.integer(earliest, latest));
    const other = chance.pick(this.#peers.get(profile) ?? []);
    if (other.start < earliest || other.start > latest || start < other.earliest || start > other.latest) return;
    this.#push(slot, other.start);
    this.#push(other, start);
  }

  /** Takes back the last proposal. */
  retract(): void {
    for (let slot = this.#moved.pop(); slot; slot = this.#moved.pop()) this.move(slot, this.#origins.pop() ?? 0);
  }

  #push(first: Slot, start: number): void {
    let next = this.#moved.length;
    this.#place(first, start);
    for (let slot = this.#moved[next]; slot; slot = this.#moved[++next]) {
      for (const { node, lag } of slot.after) if (node.start < slot.start + lag) this.#place(node, slot.start + lag);
      for (const { node, lag } of slot.before) if (node.start > slot.start - lag) this.#place(node, slot.start - lag);
    }
  }

  #place(slot: Slot, start: number): void {
    if (start === slot.start) return;
    this.#moved.push(slot);
    this.#origins.push(slot.start);
    this.move(slot, start);
  }
}
