import { MemoryDependences } from "@wavestep/analyses";
import {
  atWidth,
  Catalogue,
  entryOf,
  getOrInsert,
  groupBy,
  isConstant,
  maximum,
  sum,
  type Block,
  type Edge,
  type LoopForest,
  type Operation,
  type Process,
  type UnitLibrary,
} from "@wavestep/ir";
import { FlowOrder, type Odds } from "../control-flow/flow-order.js";
import { Workshop } from "../control-flow/workshop.js";
import { Places, type Place, type Start } from "./places.js";
import { rules } from "./rules.js";
import { Segment, type Exit, type Ground } from "./segment.js";

/** How many paths one state may follow, and what becomes of a state that has more. */
export interface PathLimit {
  readonly paths: number;
  /** "cut" stops the least likely ones early. "collapse" joins them wherever they meet, which may slow the quicker. */
  readonly excess: "cut" | "collapse";
  /** A path that is less likely than this, from the start of its state, stops before its next branch. */
  readonly leastChance?: number;
  /** One that is less likely than not stops before an operation that is larger than so many 32-bit adders. */
  readonly mostAdders?: number;
}

export interface Trial {
  /** A place that counts as marked. */
  readonly mark?: Place;
  /** Whether to forget the clock and the limits on units. */
  readonly isRelaxed?: boolean;
}

interface Mark {
  readonly reason: string;
  readonly stops: (start: Start) => boolean;
}

/** A segment, with all that may change between two growths from one start. */
interface Grown {
  readonly segment: Segment;
  readonly reserve: number | undefined;
  /** The unmarked places that it passed. No mark is ever taken away. */
  readonly passed: ReadonlySet<Place>;
}

/**
 * A process's flow graph with its state marks. A state runs each path from its start to the next mark. Wherever the
 * clock, the units, a latency or a loop demand it, a path stops without one, so any marks at all give a legal machine.
 */
export interface MarkedFlow {
  readonly process: Process;
  readonly places: Places;
  readonly entry: Start;
  readonly loops: LoopForest<Block>;
  chanceOf(edge: Edge): number;
  /** Ends every state that reaches a place, or only those that `stops` picks. */
  mark(place: Place, reason: string, stops?: (start: Start) => boolean): void;
  /** Where the paths from a start end under the marks so far, the likeliest first. */
  exitsFrom(start: Start, trial?: Trial): readonly Exit[];
  /** Visits each start that others lead to, depth first along the likeliest exits. `step` gives those to follow. */
  walk(first: Start, step: (start: Start) => readonly Exit[]): void;
}

/** A marked flow, with what building its machine needs too. */
export class Marking implements MarkedFlow {
  readonly places: Places;
  readonly entry: Start;
  readonly #ground: Ground;
  readonly #isLarge: (operation: Operation) => boolean;
  readonly #marks = new Map<Place, Mark[]>();
  readonly #reserves = new Map<Place, number>();
  /** A marker asks again and again for segments that its latest marks have not touched. */
  readonly #grown = { apart: new Map<Start, Grown>(), collapsed: new Map<Start, Grown>() };

  constructor(
    readonly process: Process,
    library: UnitLibrary,
    odds: Odds,
    private readonly limit: PathLimit,
  ) {
    const [places, order] = [new Places(process), new FlowOrder(process, odds)];
    this.#ground = {
      workshop: new Workshop(library),
      places,
      order,
      memory: new MemoryDependences(process, order.loops),
    };
    this.#isLarge = largerThan(limit.mostAdders ?? Infinity, library);
    this.places = places;
    this.entry = places.startAt(places.at(entryOf(process)));
  }

  get loops(): LoopForest<Block> {
    return this.#ground.order.loops;
  }

  chanceOf(edge: Edge): number {
    return this.#ground.order.chanceOf(edge);
  }

  decodingDelay(conditions: number): number {
    return this.#ground.workshop.decodingDelay(conditions);
  }

  mark(place: Place, reason: string, stops: (start: Start) => boolean = () => true): void {
    getOrInsert(this.#marks, place, (): Mark[] => []).push({ reason, stops });
  }

  /** Keeps some nanoseconds free at the end of the states that begin at a place. Returns whether that is more than before. */
  reserve(place: Place, time: number): boolean {
    const isMore = time > (this.#reserves.get(place) ?? 0);
    if (isMore) this.#reserves.set(place, time);
    return isMore;
  }

  exitsFrom(start: Start, trial: Trial = {}): readonly Exit[] {
    return this.#grow(start, trial).exits;
  }

  walk(first: Start, step: (start: Start) => readonly Exit[]): void {
    const [visited, stack] = [new Set<Start>(), [first]];
    for (let start = stack.pop(); start; start = stack.pop()) {
      if (visited.has(start)) continue;
      visited.add(start);
      stack.push(
        ...step(start)
          .flatMap(({ to }) => to ?? [])
          .reverse(),
      );
    }
  }

  /** The state for a start. Its paths share their operations wherever they meet, if that slows none of them. */
  segmentFrom(start: Start): Segment {
    const segment = this.#grow(start, {});
    const meets = new Set(segment.cues.map(({ block }) => block)).size < segment.cues.length;
    const collapsed = meets && this.#segment(start, {}, "collapsed");
    return collapsed && leadAlike(collapsed.exits, segment.exits) ? collapsed : segment;
  }

  #grow(start: Start, trial: Trial): Segment {
    const tree = this.#segment(start, trial, "apart");
    const overflows = this.limit.excess === "collapse" && tree.exits.some(({ reason }) => reason === rules.paths);
    return overflows ? this.#segment(start, trial, "collapsed") : tree;
  }

  #segment(start: Start, { mark, isRelaxed = false }: Trial, shape: "apart" | "collapsed"): Segment {
    const reasonAt = (place: Place): string | undefined =>
      place === mark ? "a trial" : this.#marks.get(place)?.find(({ stops }) => stops(start))?.reason;
    const [reserve, cache] = [this.#reserves.get(start.place), mark || isRelaxed ? undefined : this.#grown[shape]];
    const known = cache?.get(start);
    if (known && known.reserve === reserve && [...known.passed].every((place) => reasonAt(place) === undefined))
      return known.segment;

    const passed = new Set<Place>();
    const markAt = (place: Place): string | undefined => {
      const reason = reasonAt(place);
      if (reason === undefined) passed.add(place);
      return reason;
    };
    const [{ paths, leastChance = 0 }, collapses] = [this.limit, shape === "collapsed"];
    const limits = { mostPaths: collapses ? Infinity : paths, leastChance, isLarge: this.#isLarge };
    const segment = new Segment(this.#ground, start, { ...limits, collapses, markAt, isRelaxed, reserve });
    cache?.set(start, { segment, reserve, passed });
    return segment;
  }
}

function largerThan(adders: number, library: UnitLibrary): (operation: Operation) => boolean {
  const [catalogue, most] = [new Catalogue(library), adders * atWidth(library.target.kinds.add?.area ?? 1, 32)];
  return (operation) => {
    const { kind, resource } = library.timing(operation);
    if (kind === undefined || resource?.limit !== Infinity) return false;
    const { opcode, operands } = operation;
    const factor = opcode === "mul" ? operands.find(isConstant)?.bits : undefined;
    return (
      catalogue.logicArea(
        kind,
        maximum(operands, ({ width }) => width),
        factor,
      ) > most
    );
  };
}

/** Whether two segments reach each start with the same chance. */
function leadAlike(ours: readonly Exit[], theirs: readonly Exit[]): boolean {
  const [a, b] = [ours, theirs].map((exits) => groupBy(exits, ({ to }) => to ?? "return"));
  const chanceOf = (exits: readonly Exit[] = []): number => sum(exits, ({ chance }) => chance);
  return (
    a?.size === b?.size &&
    [...(a ?? [])].every(([to, exits]) => Math.abs(chanceOf(b?.get(to)) / chanceOf(exits) - 1) < 1e-9)
  );
}
