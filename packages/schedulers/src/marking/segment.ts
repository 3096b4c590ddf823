import type { MemoryDependences } from "@wavestep/analyses";
import { FALSE, not, TRUE, waysToTrue, type Bdd } from "@wavestep/bdd";
import {
  edgesOf,
  getOrInsert,
  isComputation,
  isConstant,
  maximum,
  OperandKeys,
  present,
  sum,
  zip,
  type Block,
  type Edge,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { Cycle, resultOf, type Allowance, type Arm } from "../control-flow/cycle.js";
import type { FlowOrder } from "../control-flow/flow-order.js";
import { aged, momentOf, type Issue, type Signal, type Underway } from "../control-flow/signal.js";
import type { Workshop } from "../control-flow/workshop.js";
import { likeliestRoute, placesOn, signalIn, type Front, type Trail } from "./front.js";
import type { Place, Places, Start } from "./places.js";
import { mayWiden, ruleFor, rules } from "./rules.js";

/** Where some paths leave a state. */
export interface Exit {
  /** From the state's start to where they stop. If several were collapsed, the likeliest. */
  readonly route: readonly Place[];
  readonly chance: number;
  /** A return has none. */
  readonly to?: Start;
  readonly reason: string;
  /** Whether a mark stopped them. Otherwise a constraint did. */
  readonly isMarked: boolean;
}

export interface Departure extends Exit {
  readonly trail: Trail;
  readonly cases: Bdd;
  /** What the next state inherits; or else the result, if there is one. */
  readonly handed: readonly Operand[];
}

/** The process that is being marked. */
export interface Ground {
  readonly workshop: Workshop;
  readonly places: Places;
  readonly order: FlowOrder;
  readonly memory: MemoryDependences;
}

export interface Growth extends Allowance {
  /** Why a mark stops the segment at a place, if one does. */
  readonly markAt: (place: Place) => string | undefined;
  /** Whether paths that meet go on as one (Ellervee 2000, §5.4, on Fig. 5.9). */
  readonly collapses: boolean;
  /** Past so many paths, those that remain stop before their next branch. */
  readonly mostPaths: number;
  /** So do those that are less likely than this. */
  readonly leastChance: number;
  /** Such an operation is not copied into a state that will likelier not need it. The paths to it share one instead. */
  readonly isLarge: (operation: Operation) => boolean;
}

/** These keep each guard a small sum of products, and a state's conditions within a decision diagram. */
const [mostTerms, mostLiterals, mostConditions] = [16, 32, 1536];

/** A front on an edge. */
interface Arrival extends Front {
  readonly position: number;
}

/**
 * One state: all the paths from a start, each as far as the marks and the constraints let it go. The likeliest path is
 * followed first, so it has the first claim on the units.
 */
export class Segment {
  readonly cycle: Cycle;
  readonly exits: Departure[] = [];
  readonly cues: { block: Block; cases: Bdd; position: number }[] = [];
  readonly #variables = new Map<Operand, Bdd>();
  readonly #twins = new Map<Operation, Map<string, Issue>>();
  readonly #keys = new OperandKeys();
  #arrivals: Arrival[] = [];
  #paths = 1;

  constructor(
    private readonly ground: Ground,
    readonly start: Start,
    private readonly growth: Growth,
  ) {
    const { place, underway } = start;
    const values = new Map(
      ground.places.liveAt(place).map((value) => [value, { operand: value, underway: underway.get(value) }]),
    );
    this.cycle = new Cycle(ground.workshop, [...values.values()], growth);
    this.#run({ trail: { place, before: [] }, cases: TRUE, chance: 1, values, iteration: 0, spent: [] });
    while (this.#arrivals.length > 0) this.#enter(this.#nextArrivals());
    this.exits.sort((a, b) => b.chance - a.chance);
  }

  #nextArrivals(): Arrival[] {
    const { collapses } = this.growth;
    const next = this.#arrivals.reduce((a, b) => ((collapses ? b.position < a.position : b.chance > a.chance) ? b : a));
    const meets = (it: Arrival): boolean =>
      it === next || (collapses && it.position === next.position && it.trail.place.block === next.trail.place.block);
    const group = this.#arrivals.filter(meets);
    this.#arrivals = this.#arrivals.filter((it) => !meets(it));
    return group.sort((a, b) => b.chance - a.chance);
  }

  #enter(arrivals: readonly Front[]): void {
    const { places, workshop } = this.ground;
    const { block } = present(arrivals[0]).trail.place;
    const [place, position] = [places.at(block), this.cycle.issues.length];
    const cases = arrivals.reduce((all, front) => workshop.bdd.or(all, front.cases), FALSE);
    const armsOf = (value: Value): Arm[] =>
      arrivals.map((front) => ({ cases: front.cases, signal: signalIn(front, value) }));
    const choices = places.liveAt(place).map((value) => [value, armsOf(value)] as const);
    const isUnwieldy = waysToTrue(workshop.bdd, cases) > mostTerms;
    const signals = isUnwieldy ? undefined : this.cycle.merge(choices, block.location);
    if (typeof signals !== "object") {
      const reason = signals
        ? ruleFor(
            signals,
            choices.flatMap(([, arms]) => arms.map(({ signal }) => signal)),
          )
        : rules.guard;
      for (const front of arrivals) this.#stopEntering(front, place, reason, false);
      return;
    }
    this.cues.push({ block, cases, position });
    this.#run({
      trail: { place, before: arrivals.map(({ trail }) => trail) },
      cases,
      chance: sum(arrivals, ({ chance }) => chance),
      values: new Map(zip(places.liveAt(place), signals)),
      iteration: maximum(arrivals, ({ iteration }) => iteration),
      spent: [...new Set(arrivals.flatMap(({ spent }) => spent))],
    });
  }

  /** Takes a front through the rest of its block. */
  #run(front: Front): void {
    const { block, index: first } = front.trail.place;
    const earlier = new Set<Issue>();
    // A register should hold a value before it is widened, so such wiring goes to the state of the operation after it.
    let retreat = { trail: front.trail, issues: this.cycle.issues.length };
    for (let index = first; index < block.operations.length; index++) {
      const operation = present(block.operations[index]);
      const reason = this.#place(front, operation, earlier);
      if (reason) {
        this.cycle.issues.length = retreat.issues;
        return this.#stop({ ...front, trail: retreat.trail }, reason, false);
      }
      const place = this.ground.places.at(block, index + 1);
      front.trail = { place, before: [front.trail] };
      if (!mayWiden(operation)) retreat = { trail: front.trail, issues: this.cycle.issues.length };
      if (operation.opcode === "call") return this.#stop(front, rules.call, true, operation.callee);
      const barrier = this.#barrierAt(front, place);
      if (barrier) return this.#stop(front, ...barrier);
    }
    this.#leave(front, block);
  }

  /** Gives the reason why it cannot. `earlier` has what the front has issued in this block. */
  #place(front: Front, operation: Operation, earlier: Set<Issue>): string | undefined {
    const { cases, iteration, values } = front;
    const inputs = operation.operands.map((operand) => signalIn(front, operand));
    const follows = (issue: Issue): boolean =>
      this.ground.memory.mayConflict(issue.source, operation, earlier.has(issue) ? "together" : "unknown");
    // Another path may have run it already, on the same operands and regardless of its conditions.
    const twins = getOrInsert(this.#twins, operation, () => new Map<string, Issue>());
    const key = inputs.map(({ operand }) => this.#keys.of(operand)).join();
    const twin = !this.growth.collapses && isComputation(operation) && twins.get(key);
    if (!twin && front.chance < 0.5 && this.growth.isLarge(operation)) return rules.large;
    const issue =
      twin && twin.guard === TRUE && this.cycle.issues[twin.end.serial] === twin
        ? this.cycle.extend(twin, cases)
        : this.cycle.place({ operation, inputs, cases, iteration, speculates: true, follows });
    if (typeof issue === "string") return ruleFor(issue, inputs, operation);
    twins.set(key, issue);
    earlier.add(issue);
    if (operation.result) values.set(operation.result, resultOf(issue));
    return undefined;
  }

  #leave(front: Front, block: Block): void {
    const [{ terminator }, { bdd }] = [block, this.ground.workshop];
    const edges = edgesOf(block);
    const decisive = terminator.kind === "return" ? [terminator.value] : edges.map(({ condition }) => condition);
    const inputs = decisive.flatMap((operand) => (operand ? signalIn(front, operand) : []));
    // A long flight ends in its own block, or else each state that it passed would be needed once for each age.
    const live = this.ground.places.liveAt(front.trail.place).map((value) => signalIn(front, value));
    const slow = live.filter(({ underway }) => underway && underway.age + 1 < underway.timing.latency);
    const awaited = [...inputs.filter((input) => !momentOf(input)), ...slow];
    if (awaited.length > 0) return this.#stop(front, ruleFor("latency", awaited), false);
    if (terminator.kind === "return") {
      const [{ cases, chance }, handed] = [front, inputs.map(({ operand }) => operand)];
      this.exits.push({
        trail: front.trail,
        route: likeliestRoute(front.trail),
        cases,
        chance,
        handed,
        reason: "a return",
        isMarked: true,
      });
      return;
    }
    if (edges.length > 1 && this.#paths > 1) {
      if (this.#paths + edges.length - 1 > this.growth.mostPaths) return this.#stop(front, rules.paths, false);
      if (front.chance < this.growth.leastChance) return this.#stop(front, rules.rare, false);
      const isUnwieldy =
        this.ground.workshop.support(front.cases).length > mostLiterals || this.#variables.size > mostConditions;
      if (isUnwieldy) return this.#stop(front, rules.guard, false);
    }
    this.#paths += edges.length - 1;
    let rest = front.cases;
    for (const edge of edges) {
      const holds = edge.condition ? this.#test(signalIn(front, edge.condition)) : TRUE;
      const cases = bdd.and(rest, holds);
      if (cases !== FALSE) this.#take({ ...front, cases }, block, edge);
      rest = bdd.and(rest, not(holds));
    }
  }

  #take(front: Front, from: Block, edge: Edge): void {
    const { places, order } = this.ground;
    const [place, inside] = [places.on(edge), places.at(edge.target)];
    const passed = new Map(zip(edge.target.parameters, edge.arguments));
    const repeats = order.loops.repeats(from, edge.target);
    const arrival = {
      trail: { place, before: [front.trail] },
      cases: front.cases,
      chance: front.chance * order.chanceOf(edge),
      values: new Map(places.liveAt(place).map((value) => [value, signalIn(front, passed.get(value) ?? value)])),
      iteration: front.iteration + Number(repeats),
      spent: repeats ? [placesOn(front.trail)] : front.spent,
      position: order.positionOf(from, edge),
    };
    const [onEdge, inBlock] = [this.#barrierAt(arrival, place), this.#barrierAt(arrival, inside)];
    if (onEdge) this.#stopEntering(arrival, undefined, ...onEdge);
    else if (inBlock) this.#stopEntering(arrival, inside, ...inBlock);
    else this.#arrivals.push(arrival);
  }

  #barrierAt({ spent }: Front, place: Place): [reason: string, isMarked: boolean] | undefined {
    const reason = this.growth.markAt(place);
    if (reason !== undefined) return [reason, true];
    return spent.some((places) => places.has(place)) ? [rules.loop, false] : undefined;
  }

  #test(condition: Signal): Bdd {
    const { operand } = condition;
    if (isConstant(operand)) return operand.bits === 1n ? TRUE : FALSE;
    return getOrInsert(this.#variables, operand, () => {
      this.cycle.bind(this.#variables.size, condition);
      return this.ground.workshop.bdd.variable(this.#variables.size);
    });
  }

  /** Stops a front that is on an edge, there or at the place after it. */
  #stopEntering(front: Front, place: Place | undefined, reason: string, isMarked: boolean): void {
    this.cues.push({ block: front.trail.place.block, cases: front.cases, position: this.cycle.issues.length });
    this.#stop(place ? { ...front, trail: { place, before: [front.trail] } } : front, reason, isMarked);
  }

  #stop(front: Front, reason: string, isMarked: boolean, awaits?: Process): void {
    const [{ places }, { trail, cases, chance }] = [this.ground, front];
    const underway = new Map<Value, Underway>();
    const handed = places.liveAt(trail.place).map((value) => {
      const signal = signalIn(front, value);
      const flight = aged(signal.underway);
      if (flight) underway.set(value, flight);
      return signal.operand;
    });
    const to = places.startAt(trail.place, underway, awaits);
    this.exits.push({ trail, route: likeliestRoute(trail), cases, chance, handed, to, reason, isMarked });
  }
}
