import { FALSE, not, type Bdd } from "@wavestep/bdd";
import {
  always,
  conditionsOf,
  copyOperation,
  groupBy,
  hasSideEffect,
  inputsOf,
  isComputation,
  Numbering,
  OperandKeys,
  present,
  zip,
  type Block,
  type Instance,
  type Move,
  type Operand,
  type Operation,
  type State,
  type Transition,
  type Value,
} from "@wavestep/ir";
import { planJumps, skippable, type Jump, type Stop } from "./jumps.js";
import { operandOf, Shortcuts } from "./shortcuts.js";
import type { Exit } from "./tasks.js";
import type { Placement, Signal, Timetable } from "./timetable.js";

/** The machine that a region's states join. */
export interface Surroundings {
  newState(head: Block): State;
  firstStateOf(head: Block): State;
}

/** What a jump hands on. A return has no target, and its result is its one signal. */
interface Handover {
  readonly target: State | undefined;
  readonly signals: readonly Signal[];
  readonly destinations: readonly Value[];
  /** What the target reads and finds where it is. */
  readonly kept: readonly Operand[];
}

/** A transition that has its cases, but no guard yet. */
interface Way {
  readonly cases: Bdd;
  /** A return has none. */
  readonly target: State | undefined;
  readonly moves: Move[];
  readonly value: Operand | undefined;
  /** The values that must be there for it, but for its guard's. */
  readonly reads: readonly Operand[];
}

/** Makes a state of each step that is visited. It works from the last, so it knows what each must hand on. */
export class StateBuilder {
  readonly #stops: ReadonlyMap<number, Stop>;
  readonly #states = new Map<number, State>();
  readonly #byStep: ReadonlyMap<number, Placement[]>;
  readonly #byResult: ReadonlyMap<Operand | undefined, Placement>;
  readonly #skippableWrites: readonly Placement[];
  /** The results of earlier steps that each step, or one after it, may read. */
  readonly #live = new Map<number, Placement[]>();

  constructor(
    private readonly timetable: Timetable,
    private readonly machine: Surroundings,
  ) {
    const [placements, isSkippable] = [[...new Set(timetable.placements.values())], skippable(timetable)];
    this.#stops = planJumps(timetable, isSkippable);
    this.#byStep = groupBy(placements, ({ step }) => step);
    this.#byResult = new Map(placements.map((placement) => [placement.result, placement]));
    this.#skippableWrites = placements.filter((placement) => !placement.result && isSkippable(placement));
    const { entry } = timetable.graph.guards.region;
    for (const step of this.#stops.keys())
      this.#states.set(step, step === 0 ? machine.firstStateOf(entry) : machine.newState(entry));
  }

  build(): State[] {
    for (const [step, stop] of [...this.#stops].reverse()) this.#fill(present(this.#states.get(step)), step, stop);
    return [...this.#states.values()];
  }

  #fill(state: State, step: number, { cases, jumps }: Stop): void {
    const { bdd } = this.timetable.graph.guards;
    const placements = this.#byStep.get(step) ?? [];
    const instances: Instance[] = [];
    const shortcuts = new Shortcuts(this.timetable, step, instances);
    for (const placement of placements) {
      const operands = placement.inputs.map((input) => shortcuts.read(input));
      instances.push(this.#instanceOf(placement, operands, placements));
    }
    for (const write of this.#skippableWrites.filter((it) => it.step > step)) {
      const skipping = jumps.filter(({ to }) => typeof to !== "number" || to > write.step);
      const skipped = skipping.reduce((all, jump) => bdd.or(all, jump.cases), FALSE);
      shortcuts.write(write, skipped, cases);
    }
    const ways = this.#joined(jumps.flatMap((jump) => this.#waysOf(jump, step, shortcuts)));
    state.transitions = this.#transitionsOf(ways);

    const tested = state.transitions.flatMap(({ guard }) => conditionsOf(guard));
    const live = new Set([...ways.flatMap(({ reads }) => reads), ...tested]);
    state.instances = sweep(instances, live);
    state.location = state.instances[0]?.source.location ?? state.location;
    this.#live.set(
      step,
      [...live].flatMap((operand) => this.#byResult.get(operand) ?? []),
    );
  }

  #waysOf({ cases, to }: Jump, step: number, shortcuts: Shortcuts): Way[] {
    const { target, signals, destinations, kept } = typeof to === "number" ? this.#skip(step, to) : this.#exit(to);
    return shortcuts.divide(cases, signals).map((part) => {
      const operands = signals.map((signal) => shortcuts.operandFor(signal, part));
      const moves = zip(destinations, operands).map(([destination, source]) => ({ destination, source }));
      return {
        cases: part,
        target,
        moves: moves.filter(({ destination, source }) => destination !== source),
        value: target ? undefined : operands[0],
        reads: [...operands, ...kept],
      };
    });
  }

  /** A later step must be given whatever it reads that would have arrived in between. */
  #skip(from: number, to: number): Handover {
    const live = present(this.#live.get(to));
    const isMissed = ({ arrival }: Placement): boolean => arrival > from && to > from + 1;
    const signals = live.filter(isMissed);
    const kept = live.filter((placement) => !isMissed(placement)).map(operandOf);
    return { target: this.#states.get(to), signals, destinations: signals.map(({ result }) => present(result)), kept };
  }

  #exit({ arc: { edge }, inputs, destinations }: Exit): Handover {
    const signals = inputs.map((input) => this.timetable.signalOf(input));
    return { target: edge && this.machine.firstStateOf(edge.target), signals, destinations, kept: [] };
  }

  /** A guard need only tell its way from the later ones. */
  #transitionsOf(ways: readonly Way[]): Transition[] {
    const { bdd, logic } = this.timetable.graph.guards;
    let later = FALSE;
    const transitions = ways.toReversed().map(({ cases, target, moves, value }): Transition => {
      const guard = logic.toGuard(cases, not(later));
      later = bdd.or(later, cases);
      return target ? { kind: "goto", guard, target, moves } : { kind: "return", guard, value };
    });
    return transitions.reverse();
  }

  /** Ways that do the same become one. */
  #joined(ways: readonly Way[]): Way[] {
    const [keys, targets] = [new OperandKeys(), new Numbering<State | undefined>()];
    const keyOf = ({ target, moves, value }: Way): string => {
      const operands = [value ?? [], moves.flatMap(({ destination, source }) => [destination, source])].flat();
      return [targets.of(target), ...operands.map((operand) => keys.of(operand))].join();
    };
    const join = (a: Way, b: Way): Way => ({ ...a, cases: this.timetable.graph.guards.bdd.or(a.cases, b.cases) });
    return [...groupBy(ways, keyOf).values()].map((alike) => alike.reduce(join));
  }

  #instanceOf(placement: Placement, operands: Operand[], neighbours: readonly Placement[]): Instance {
    const { task, result, selectors = [], unit } = placement;
    const operation: Operation = task.operation
      ? copyOperation(task.operation, operands, () => present(result))
      : { opcode: "merge", operands, guards: selectors, result: present(result), location: task.location };
    const guard = this.#needsGuard(placement, neighbours)
      ? this.timetable.graph.guards.logic.toGuard(placement.guard)
      : always;
    return { operation, source: task.operation ?? operation, iteration: 0, guard, latency: task.timing.latency, unit };
  }

  /** A computation or a read is harmless, so it keeps its guard only to share its unit or its step. */
  #needsGuard({ task: { operation, timing }, guard, unit }: Placement, neighbours: readonly Placement[]): boolean {
    if (!operation) return false;
    if (operation.opcode === "read") {
      return neighbours.some(
        ({ task }) => task.operation?.opcode === "write" && task.operation.storage === operation.storage,
      );
    }
    const sharesUnit = (other: Placement): boolean =>
      other.task.timing.resource === timing.resource &&
      other.unit === unit &&
      !this.timetable.graph.guards.bdd.overlap(other.guard, guard);
    return (
      !isComputation(operation) || (timing.resource !== undefined && timing.isShareable && neighbours.some(sharesUnit))
    );
  }
}

/** Drops the instances that nothing reads. `live` has what is read after them, and is left with what they inherit. */
function sweep(instances: readonly Instance[], live: Set<Operand>): Instance[] {
  const needed = instances.toReversed().filter((instance) => {
    const { operation } = instance;
    const isNeeded = (operation.result && live.delete(operation.result)) || hasSideEffect(operation);
    if (isNeeded) for (const operand of inputsOf(instance)) live.add(operand);
    return isNeeded;
  });
  return needed.reverse();
}
