import { placesOf } from "@wavestep/analyses";
import { FALSE, not, TRUE, type Bdd } from "@wavestep/bdd";
import {
  copyOperation,
  getOrInsert,
  groupBy,
  isComputation,
  isExchange,
  mayFollowAtOnce,
  OperandKeys,
  present,
  type Guard,
  type Instance,
  type Location,
  type Operand,
  type Operation,
  type Resource,
  type Value,
} from "@wavestep/ir";
import { dawn, latest, momentOf, type Issue, type Moment, type Signal, type Underway } from "./signal.js";
import type { Workshop } from "./workshop.js";

/** Why an operation must wait for another cycle. */
export type Obstacle = "latency" | "clock" | "chaining" | "unit" | "port" | "order" | "call";

export interface Request {
  readonly operation: Operation;
  readonly inputs: readonly Signal[];
  readonly cases: Bdd;
  readonly iteration: number;
  /** Whether it may run regardless of its conditions, and so need not wait for them, while it has a unit to itself. */
  readonly speculates: boolean;
  /** Whether an earlier effect of this cycle may conflict with it. */
  readonly follows: (earlier: Issue) => boolean;
}

/** One way in which a merge may get its value. */
export interface Arm {
  readonly cases: Bdd;
  readonly signal: Signal;
}

/** How strictly a cycle is filled. */
export interface Allowance {
  /** Whether to heed only latencies, ports and the order of effects. */
  readonly isRelaxed?: boolean;
  /** Nanoseconds at its end into which no chain may grow. */
  readonly reserve?: number;
}

/**
 * One clock cycle under construction. It takes operations one at a time, each for some cases of the cycle's conditions,
 * and keeps them within the clock, the units and the order of effects. Exclusive operations share a unit.
 */
export class Cycle {
  readonly issues: Issue[] = [];
  readonly #conditions = new Map<number, Signal>();
  readonly #guards = new Map<string, Guard>();
  readonly #names: Set<Operand>;
  readonly #underway: readonly Underway[];
  readonly #users = new Map<Resource, Issue[][]>();
  /** The cases in which each unit has a user. */
  readonly #claims = new Map<Resource, Bdd[]>();
  readonly #effects: Issue[] = [];

  constructor(
    readonly workshop: Workshop,
    inherited: readonly Signal[],
    private readonly allowance: Allowance = {},
  ) {
    this.#names = new Set(inherited.map(({ operand }) => operand));
    this.#underway = inherited.flatMap(({ underway }) => underway ?? []);
  }

  /** Says which condition a variable of the guards stands for. It must be ready in this cycle. */
  bind(variable: number, condition: Signal): void {
    this.#conditions.set(variable, condition);
  }

  place(request: Request): Issue | Obstacle {
    const { operation: source, inputs, cases, iteration, speculates } = request;
    const timing = this.workshop.library.timing(source);
    if (source.opcode === "call" && !this.#isQuiet(cases)) return "call";
    const guard = speculates && isComputation(source) ? TRUE : cases;
    const draft: Issue = {
      operation: source,
      source,
      timing,
      inputs,
      iteration,
      unit: undefined,
      cases,
      guard,
      end: dawn,
    };
    const start = this.#startOf(draft);
    if (!start) return "latency";
    if (this.#isOutOfOrder(request)) return "order";
    if (!this.#fits(start, timing.delay)) return "clock";

    const { resource } = timing;
    // Unlimited units that stay busy are numbered too, so that a loop's kernel grows until none is issued to twice.
    const isNumbered =
      resource &&
      (resource.memory || (!this.allowance.isRelaxed && (resource.limit < Infinity || timing.interval > 1)));
    const placed = isNumbered ? this.#onUnit(draft, resource) : draft;
    if (typeof placed === "string") return placed;
    const operation = copyOperation(
      source,
      inputs.map(({ operand }) => operand),
      (value) => this.#claim(value),
    );
    const issue = this.#add({ ...placed, operation });
    if (resource && issue.unit !== undefined) (this.#usersOf(resource)[issue.unit] ??= []).push(issue);
    if (placesOf(source).length > 0 || isExchange(source)) this.#effects.push(issue);
    return this.extend(issue, cases);
  }

  /** Lets an issue serve more cases. Its guard must cover them. */
  extend(issue: Issue, cases: Bdd): Issue {
    const [{ bdd }, { timing, unit }] = [this.workshop, issue];
    issue.cases = bdd.or(issue.cases, cases);
    if (timing.resource && unit !== undefined) {
      const claims = getOrInsert(this.#claims, timing.resource, (): Bdd[] => []);
      claims[unit] = bdd.or(claims[unit] ?? FALSE, cases);
    }
    return issue;
  }

  /** Selects each of some values by the case. It places all the merges, or none. */
  merge(choices: readonly (readonly [Value, readonly Arm[]])[], location: Location): Signal[] | Obstacle {
    const { bdd, library } = this.workshop;
    const builders: (() => Signal)[] = [];
    for (const [value, given] of choices) {
      const keys = new OperandKeys();
      const arms = [...groupBy(given, ({ signal }) => keys.of(signal.operand)).values()].map((alike) =>
        alike.reduce((a, b) => ({ ...a, cases: bdd.or(a.cases, b.cases) })),
      );
      if (arms.length === 1) {
        builders.push(() => present(arms[0]).signal);
        continue;
      }
      const bounds = this.#tellApart(arms.map(({ cases }) => cases)).slice(0, -1);
      const variables = new Set(bounds.flatMap((it) => this.workshop.cover(...it)).flatMap((cube) => [...cube.keys()]));
      const inputs = [...arms.map(({ signal }) => signal), ...[...variables].map((it) => this.#conditions.get(it))];
      const start = momentOfAll(inputs);
      if (!start) return "latency";
      // A merge of registers must fit, however short the clock is.
      const delay = Math.min(library.budget, library.glue.delay + this.workshop.decodingDelay(variables.size));
      if (!this.#fits(start, delay)) return "clock";
      builders.push(() => {
        const [operands, guards] = [arms.map(({ signal }) => signal.operand), bounds.map((it) => this.guardOf(...it))];
        const operation = { opcode: "merge", operands, guards, result: this.#claim(value), location } as const;
        const timing = { ...library.glue, delay };
        const common = { timing, iteration: 0, unit: undefined, cases: TRUE, guard: TRUE, end: dawn };
        return resultOf(
          this.#add({ ...common, operation, source: operation, inputs: inputs.map((it) => present(it)) }),
        );
      });
    }
    return builders.map((build) => build());
  }

  guardOf(lower: Bdd, upper = lower): Guard {
    return getOrInsert(this.#guards, `${lower} ${upper}`, () =>
      this.workshop
        .cover(lower, upper)
        .map((cube) =>
          [...cube].map(([variable, holds]) => ({ condition: present(this.#conditions.get(variable)).operand, holds })),
        ),
    );
  }

  /** Guards for exclusive cases, of which the first that holds is taken. The last always holds. */
  firstOf(cases: readonly Bdd[]): Guard[] {
    return this.#tellApart(cases).map((bounds) => this.guardOf(...bounds));
  }

  instances(): Instance[] {
    return this.issues.map(({ operation, source, iteration, guard, timing, unit }) => {
      const chosen = timing.resource?.limit === Infinity ? undefined : unit;
      return { operation, source, iteration, guard: this.guardOf(guard), latency: timing.latency, unit: chosen };
    });
  }

  /**
   * For each of some exclusive cases, the least and the most that a guard may cover, if the earlier ones have failed.
   */
  #tellApart(cases: readonly Bdd[]): [lower: Bdd, upper: Bdd][] {
    let later = FALSE;
    const bounds = cases.toReversed().map((own): [Bdd, Bdd] => {
      const upper = not(later);
      later = this.workshop.bdd.or(later, own);
      return [own, upper];
    });
    return bounds.reverse();
  }

  /** A callee takes over the units and the memories, and every transition of the state must await it. */
  #isQuiet(cases: Bdd): boolean {
    const isPending = this.#underway.some(({ age, timing }) => age < timing.latency);
    return cases === TRUE && !isPending && this.issues.every(({ timing }) => timing.latency === 0);
  }

  /** Writes take effect at the clock edge. A callee starts after that edge, and prints keep their order in a cycle. */
  #isOutOfOrder({ operation, cases, follows }: Request): boolean {
    const meets = (earlier: Issue): boolean => this.workshop.bdd.overlap(earlier.cases, cases);
    if (isExchange(operation)) return this.#effects.some((it) => meets(it) && !mayFollowAtOnce(it.source, operation));
    if (operation.opcode === "print" || placesOf(operation).length === 0) return false;
    return this.#effects.some(
      (it) => it.source.opcode !== "read" && !isExchange(it.source) && follows(it) && meets(it),
    );
  }

  /**
   * Sharing a unit makes all its users wait for their conditions, so one that need not wait tries a free unit first.
   */
  #onUnit(draft: Issue, resource: Resource): Issue | Obstacle {
    const { bdd } = this.workshop;
    const users = this.#usersOf(resource);
    const busy = this.#underway.filter(({ timing, age }) => timing.resource === resource && age < timing.interval);
    const units = Array.from({ length: Math.min(resource.limit, this.#unitsInUse(resource) + 1) }, (_, unit) => unit);
    const open = units.filter(
      (unit) =>
        busy.every((it) => it.unit !== unit) && !bdd.overlap(this.#claims.get(resource)?.[unit] ?? FALSE, draft.cases),
    );
    const isSecondBest = (unit: number): number =>
      Number((users[unit] === undefined) === (draft.guard === draft.cases));
    for (const unit of open.toSorted((a, b) => isSecondBest(a) - isSecondBest(b))) {
      const issue = { ...draft, unit, guard: users[unit] ? draft.cases : draft.guard };
      if (this.#tryGuarding(users[unit] ?? [], issue)) return issue;
    }
    return resource.memory ? "port" : open.length > 0 ? "chaining" : "unit";
  }

  #unitsInUse(resource: Resource): number {
    const inherited = this.#underway.filter(({ timing }) => timing.resource === resource);
    return Math.max(this.#usersOf(resource).length, ...inherited.map(({ unit = 0 }) => unit + 1));
  }

  /** Puts some issues under their guards, if the cycle, with a newcomer, then still meets its timing. */
  #tryGuarding(sharers: readonly Issue[], newcomer: Issue): boolean {
    const speculated = sharers.filter(({ guard, cases }) => guard !== cases);
    const retime = (): boolean =>
      speculated.length === 0 ||
      this.issues.every((issue, serial) => {
        const end = this.#endOf(issue, serial);
        if (end) issue.end = end;
        return end;
      });
    for (const issue of speculated) issue.guard = issue.cases;
    if (retime() && this.#endOf(newcomer, this.issues.length)) return true;
    for (const issue of speculated) issue.guard = TRUE;
    retime();
    return false;
  }

  #add(issue: Issue): Issue {
    issue.end = present(this.#endOf(issue, this.issues.length));
    this.issues.push(issue);
    return issue;
  }

  #startOf({ inputs, guard }: Issue): Moment | undefined {
    const conditions = this.workshop.support(guard).map((it) => this.#conditions.get(it));
    return momentOfAll([...inputs, ...conditions]);
  }

  /**
   * Undefined if it misses the clock, or chains units against their order. Within a kind, chains lead to higher units.
   */
  #endOf(issue: Issue, serial: number): Moment | undefined {
    const [start, { timing, unit }] = [this.#startOf(issue), issue];
    const kind = this.workshop.library.chainingRank(timing);
    const rank = kind === undefined || unit === undefined ? undefined : kind + unit / present(timing.resource).limit;
    if (!start || start.serial >= serial || start.rank >= (rank ?? Infinity)) return undefined;
    const time = start.time + timing.delay;
    return this.#fits(start, timing.delay) ? { time, rank: rank ?? start.rank, serial } : undefined;
  }

  #fits({ time }: Moment, delay: number): boolean {
    const { isRelaxed, reserve = 0 } = this.allowance;
    return isRelaxed || this.workshop.library.fits(time + delay + (time > 0 && delay > 0 ? reserve : 0));
  }

  #usersOf(resource: Resource): Issue[][] {
    return getOrInsert(this.#users, resource, () => []);
  }

  /** Within a state, a value means one thing. */
  #claim(value: Value): Value {
    let number = 0;
    while (this.#names.has(this.workshop.copyOf(value, number))) number++;
    const name = this.workshop.copyOf(value, number);
    this.#names.add(name);
    return name;
  }
}

export function resultOf(issue: Issue): Signal {
  const { operation, source, timing, unit } = issue;
  const operand = present(operation.result);
  return timing.latency === 0 ? { operand, issue } : { operand, underway: { operation: source, timing, age: 0, unit } };
}

function momentOfAll(signals: readonly (Signal | undefined)[]): Moment | undefined {
  const moments = signals.map((signal) => signal && momentOf(signal));
  return moments.every((moment) => moment !== undefined) ? latest(moments) : undefined;
}
