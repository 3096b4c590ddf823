import { conflictOn, placesOf } from "@wavestep/analyses";
import { FALSE, not, TRUE, type Bdd } from "@wavestep/bdd";
import {
  getOrInsert,
  newValue,
  present,
  sameOperand,
  zip,
  type Operation,
  type Resource,
  type UnitLibrary,
} from "@wavestep/ir";
import { dawn, dusk, latest, type Moment } from "../control-flow/signal.js";
import { mayPrecedeInStep, type Task } from "./tasks.js";
import { momentOf, type Placement, type Signal, type Timetable } from "./timetable.js";

/**
 * How far a task may run ahead of its conditions: not at all, on a unit that would be idle, or even if that adds a unit
 * or keeps one from other tasks.
 */
export type Speculation = "none" | "idle" | "any";

/** A task that is being tried in a step. */
interface Attempt {
  readonly task: Task;
  readonly step: number;
  readonly inputs: readonly Signal[];
  /** When its inputs are ready. */
  readonly ready: Moment;
  readonly speculates: boolean;
}

type Proposal = Pick<Placement, "start" | "guard" | "unit" | "selectors">;

/** What the steps of a region hold so far, and whether a task fits among it. */
export class StepTable {
  /** Nothing that is placed lasts past this step. */
  lastBusyStep = -1;
  readonly #copies = new Map<Operation | undefined, Placement[]>();
  /** By step, what occupies each resource or touches each place. */
  readonly #users = new Map<unknown, Placement[][]>();
  readonly #unplaced = new Map<Resource | undefined, Set<Task>>();

  constructor(
    private readonly timetable: Timetable,
    private readonly library: UnitLibrary,
  ) {
    for (const task of timetable.graph.tasks)
      getOrInsert(this.#unplaced, task.timing.resource, () => new Set<Task>()).add(task);
  }

  /** Its inputs, and the tasks that it follows, must have been placed. */
  tryPlace(task: Task, step: number, speculation: Speculation): boolean {
    const { timetable } = this;
    const inputs = task.inputs.map((input) => timetable.signalOf(input));
    const moments = inputs.flatMap((input) => momentOf(input, step) ?? []);
    const isEarly = task.after.some(
      ({ task: earlier, lag }) => present(timetable.placements.get(earlier)).step + lag > step,
    );
    if (moments.length < inputs.length || isEarly) return false;

    const attempt = { task, step, inputs, ready: latest(moments), speculates: speculation !== "none" };
    const mayTakeUnit = speculation !== "idle" || this.#isIdle(attempt);
    const placement = this.#joinCopy(attempt) ?? (mayTakeUnit ? this.#place(attempt) : undefined);
    if (!placement) return false;
    timetable.placements.set(task, placement);
    this.#unplaced.get(task.timing.resource)?.delete(task);
    return true;
  }

  /** A limited unit is idle if it will not be missed. An unlimited kind has one unit that the design needs anyway. */
  #isIdle({ task, step }: Attempt): boolean {
    const { resource, interval } = task.timing;
    if (interval > 1 && present(this.#unplaced.get(resource)).size > 1) return false;
    return resource?.limit !== Infinity || this.#usersOf(resource, step).length === 0;
  }

  /** Copies on the same inputs are one again if the first already runs in both their cases, or if it can be made to. */
  #joinCopy(attempt: Attempt): Placement | undefined {
    const { bdd } = this.timetable.graph.guards;
    const { task, step, inputs } = attempt;
    for (const copy of (task.operation && this.#copies.get(task.operation)) ?? []) {
      if (!zip(copy.inputs, inputs).every(([a, b]) => isSameSignal(a, b))) continue;
      if (!bdd.implies(task.cases, copy.guard)) {
        const wider = copy.step === step && this.#proposeAt(copy.start.time, attempt, copy.unit, copy);
        if (!wider) continue;
        copy.guard = bdd.or(copy.guard, wider.guard);
      }
      copy.cases = bdd.or(copy.cases, task.cases);
      return copy;
    }
    return undefined;
  }

  #place(attempt: Attempt): Placement | undefined {
    const { task, step, inputs } = attempt;
    const { operation, value, cases, timing } = task;
    const proposal = operation ? this.#propose(attempt) : this.#proposeMerge(attempt);
    if (!proposal) return undefined;

    const copies = getOrInsert(this.#copies, operation, (): Placement[] => []);
    const result = value && operation && copies.length > 0 ? newValue(value.name, value.width) : value;
    const { start, unit } = proposal;
    const serial = this.timetable.placements.size;
    const chained = { time: start.time + timing.delay, rank: this.#rankOf(task, unit) ?? start.rank, serial };
    const end = timing.latency > 0 ? { ...dawn, time: timing.outputDelay, serial } : chained;
    // A call's result arrives in the state that awaits it, which starts the next region.
    const arrival = operation?.opcode === "call" ? step : step + timing.latency;
    const placement: Placement = { kind: "placement", task, result, inputs, step, arrival, end, cases, ...proposal };
    copies.push(placement);
    for (let busy = step; busy < step + timing.interval; busy++) this.#usersOf(timing.resource, busy).push(placement);
    for (const place of operation ? placesOf(operation) : []) this.#usersOf(place, step).push(placement);
    this.lastBusyStep = Math.max(this.lastBusyStep, arrival);
    return placement;
  }

  /**
   * On a limited unit a task waits for all that it can learn, to leave the most room. Otherwise it starts when it can.
   */
  #propose(attempt: Attempt): Proposal | undefined {
    const { task, ready } = attempt;
    const { resource, isShareable } = task.timing;
    const times = this.#startTimes([task.cases], attempt);
    const limit = resource?.limit ?? Infinity;
    const isPlain =
      !(resource && isShareable) && task.permitted === TRUE && placesOf(present(task.operation)).length === 0;
    if (isPlain && attempt.speculates) return times.length > 0 ? { start: ready, guard: TRUE } : undefined;
    for (const time of limit < Infinity ? times.slice(-1) : times) {
      for (let unit = 0; unit < (limit < Infinity ? limit : 1); unit++) {
        const proposal = this.#proposeAt(time, attempt, limit < Infinity ? unit : undefined);
        if (proposal) return proposal;
      }
    }
    return undefined;
  }

  /** Sharing a unit needs the conditions that tell its tasks apart, so the guard has only those that are known. */
  #proposeAt(time: number, attempt: Attempt, unit: number | undefined, joined?: Placement): Proposal | undefined {
    const [{ timetable }, { task, step, ready }] = [this, attempt];
    const { bdd } = timetable.graph.guards;
    const rank = this.#rankOf(task, unit) ?? Infinity;
    const guard = timetable.mayHold(task.cases, step, { time, rank, serial: joined?.end.serial ?? Infinity });
    const isAllowed = guard === task.cases || (attempt.speculates && bdd.implies(guard, task.permitted));
    if (ready.rank >= rank || !isAllowed) return undefined;

    const sharers =
      unit === undefined
        ? []
        : this.#usersOf(task.timing.resource, step).filter((it) => it.unit === unit && it !== joined);
    const isTaken = [...sharers, ...this.#conflicting(attempt)].some(
      (other) => other.step !== step || bdd.overlap(other.guard, guard),
    );
    return isTaken ? undefined : { start: latest([ready, ...timetable.moments([guard], step)]), guard, unit };
  }

  /** The accesses in a step that must not run together with a task, even if one of the two is only speculated. */
  #conflicting({ task, step }: Attempt): Placement[] {
    const operation = present(task.operation);
    const others = placesOf(operation).flatMap((place) => this.#usersOf(place, step));
    return others.filter(
      ({ task: { operation: other } }) => other && conflictOn(other, operation) && !mayPrecedeInStep(other),
    );
  }

  /** A merge can be placed once what is known tells its arms apart. */
  #proposeMerge(attempt: Attempt): Proposal | undefined {
    const [{ timetable }, { task, step, ready }] = [this, attempt];
    const { bdd, logic } = timetable.graph.guards;
    for (const time of this.#startTimes(task.arms, attempt)) {
      const arms = task.arms.map((arm) => timetable.mayHold(arm, step, { ...dusk, time }));
      const rivals = arms.map((_, index) => arms.slice(index + 1).reduce((a, b) => bdd.or(a, b), FALSE));
      const choices = zip(arms, rivals).slice(0, -1);
      if (choices.some(([arm, later]) => bdd.overlap(arm, later))) continue;
      const selectors = choices.map(([arm, later]) => logic.toGuard(arm, not(later)));
      return { start: latest([ready, ...timetable.moments(arms, step)]), guard: TRUE, selectors };
    }
    return undefined;
  }

  /** The times at which a task could start and still fit, each knowing more than the one before. */
  #startTimes(functions: readonly Bdd[], { task, step, ready }: Attempt): number[] {
    const later = this.timetable.moments(functions, step).map(({ time }) => Math.max(time, ready.time));
    const times = [...new Set([ready.time, ...later])].sort((a, b) => a - b);
    return times.filter((time) => this.library.fits(time + task.timing.delay));
  }

  /** Within a kind, chains lead to higher units. */
  #rankOf({ timing }: Task, unit = 0): number | undefined {
    const rank = this.library.chainingRank(timing);
    return rank === undefined ? undefined : rank + unit / present(timing.resource).limit;
  }

  #usersOf(used: unknown, step: number): Placement[] {
    return (getOrInsert(this.#users, used, (): Placement[][] => [])[step] ??= []);
  }
}

function isSameSignal(a: Signal, b: Signal): boolean {
  return a.kind === "placement" || b.kind === "placement" ? a === b : sameOperand(a, b);
}
