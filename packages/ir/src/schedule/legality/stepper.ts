import type { Block } from "../../behaviour/module.js";
import { hasSideEffect, type Merge, type Operation } from "../../behaviour/operations.js";
import { concatenated } from "../../collections.js";
import { present, WavestepError } from "../../diagnostics.js";
import { always, conditionsOf, isAlways, type Guard } from "../../guard.js";
import { describeOperation } from "../../text/describe.js";
import { isValue, type Operand } from "../../values.js";
import type { Finish, Goto, Instance, Machine, State } from "../schedule.js";
import type { Timeline } from "../timeline.js";
import { followCue } from "./cues.js";
import { Gatherer } from "./gatherer.js";
import { describeAccess, Ledger, newToken, type Token } from "./ledger.js";
import type { Path } from "./path.js";

/** A path at the start of a state. */
export interface Step {
  readonly state: State;
  readonly path: Path;
}

interface Division {
  readonly holding: Path[];
  readonly failing: Path[];
  /** Those on which the guard is open, and which were not to be forked. */
  readonly open: Path[];
}

/** More paths than this, in the middle of a state, are worth merging. */
const crowd = 8;

/**
 * Takes a path through one state, and forks it where a condition is open.
 *
 * If states name the blocks that they enter, the process goes first, along each of its ways to the next such block.
 * Cues send it ahead likewise, a block at a time. What the machine then does for the other ways forks nothing: its
 * result is simply unknown. So the work grows with the process's paths, and not with all the outcomes of the conditions
 * that the machine has speculated.
 */
export class Stepper {
  readonly isCued: boolean;
  /** The blocks that states enter. The process goes into one only when its machine does. */
  readonly #stops: ReadonlySet<Block>;
  readonly #machine: Machine;

  constructor(
    private readonly timeline: Timeline,
    /** The operations whose results the machine tests. */
    private readonly tested: ReadonlySet<Operation>,
    /** Whether even a merge forks, which proves more but may take long. */
    private readonly isThorough: boolean,
  ) {
    this.#machine = timeline.machine;
    this.#stops = new Set(this.#machine.states.flatMap(({ enters }) => enters ?? []));
    this.isCued = this.#machine.states.some(({ cues }) => cues?.length);
  }

  get hasStops(): boolean {
    return this.#stops.size > 0;
  }

  /** Whether the process goes first. Otherwise it follows what the machine tests and runs. */
  get #leads(): boolean {
    return this.hasStops || this.isCued;
  }

  /** The paths with which the machine sets out. */
  start(path: Path, entered = new Set<Block>()): Path[] {
    if (!this.hasStops) return [path];
    path.advance(({ target }) => !this.#stops.has(target), true, entered);
    const { open } = path.next(true);
    return open === undefined
      ? [path]
      : [path, path.fork(open, true)].flatMap((way) => this.start(way, new Set(entered)));
  }

  through({ state, path }: Step): Step[] {
    const { instances, cues = [] } = state;
    path.cycle = [];
    const run = (paths: Path[], from: number, to?: number): Path[] =>
      instances
        .slice(from, to)
        .reduce((ways, instance) => concatenated(ways, (it) => this.#run(instance, it, state)), paths);
    let gatherer: Gatherer | undefined;
    let paths = run([path], 0, cues[0]?.position);
    for (const [index, cue] of cues.entries()) {
      const { holding, failing } = this.#split(paths, cue.guard, { state, forks: true });
      const end = cues[index + 1]?.position ?? instances.length;
      const cued = run(
        holding.flatMap((it) => followCue(cue, it, state)),
        cue.position,
        end,
      );
      const isCrowded = cued.length > crowd && end < instances.length;
      paths = [
        ...(isCrowded ? (gatherer ??= new Gatherer(state, this.timeline, this.tested)).gather(cued, cue, end) : cued),
        ...run(failing, cue.position, end),
      ];
    }
    return this.#leave(state, paths);
  }

  #run(instance: Instance, start: Path, state: State): Path[] {
    const { operation, source, guard } = instance;
    const forks = !this.hasStops || hasSideEffect(source) || start.isOnCourse(source);
    const { holding, failing, open } = this.#split([start], guard, { state, reader: operation, forks });
    if (operation.result)
      for (const path of [...failing, ...open]) path.machineValues.set(operation.result, newToken());
    if (operation.opcode === "merge") return [...this.#merge(operation, holding, state), ...failing, ...open];
    for (const path of holding) {
      const operands = operation.operands.map((operand) => this.#read(path, operand, state, operation));
      if (!this.#leads) path.advance(() => !path.main.owed.find(source, operands));
      path.issue(instance, operands, state);
    }
    return [...holding, ...failing, ...open];
  }

  #merge(merge: Merge, paths: Path[], state: State): Path[] {
    const site = { state, reader: merge, forks: !this.#leads || this.isThorough };
    return merge.operands.flatMap((operand, index) => {
      const { holding, failing, open } = this.#split(paths, merge.guards[index] ?? always, site);
      for (const path of holding) path.machineValues.set(merge.result, this.#read(path, operand, state, merge));
      for (const path of open) path.machineValues.set(merge.result, newToken());
      paths = failing;
      return [...holding, ...open];
    });
  }

  #leave(state: State, paths: Path[]): Step[] {
    const tested: Operand[] = [];
    return state.transitions.flatMap((transition) => {
      const { holding, failing } = this.#split(paths, transition.guard, { state, forks: true });
      paths = failing;
      tested.push(...conditionsOf(transition.guard));
      if (transition.kind === "goto") return holding.map((path) => this.#take(transition, path, tested, state));
      for (const path of holding) this.#finish(transition, path, state);
      return [];
    });
  }

  #split(
    paths: Path[],
    guard: Guard,
    { state, reader, forks }: { state: State; reader?: Operation; forks: boolean },
  ): Division {
    if (guard.length === 1 && isAlways(guard)) return { holding: paths, failing: [], open: [] };
    const division: Division = { holding: [], failing: [], open: [] };
    const undecided = paths.toReversed();
    for (let next = undecided.pop(); next; next = undecided.pop()) {
      const path = next;
      const verdict = path.facts.judge(guard, (condition) => this.#read(path, condition, state, reader));
      if (typeof verdict === "boolean") (verdict ? division.holding : division.failing).push(path);
      else if (forks) undecided.push(path.fork(verdict.token, verdict.holds), path);
      else division.open.push(path);
    }
    return division;
  }

  #read(path: Path, operand: Operand, state: State, reader?: Operation): Token {
    const token = path.inMachine(operand);
    if (token !== undefined || !isValue(operand)) return present(token);
    const [producer = "anything defines it"] = this.#machine.states.flatMap(({ name, instances }) =>
      instances
        .filter(({ operation }) => operation.result === operand)
        .map(({ operation }) => `${describeOperation(operation)} in state ${name} has computed it`),
    );
    const user = reader ? describeOperation(reader) : "a transition";
    const reason = `${user} in state ${state.name} reads %${operand.name} before ${producer}`;
    throw new WavestepError(reason, (reader ?? state).location);
  }

  #take({ target, moves, waits }: Goto, path: Path, tested: readonly Operand[], from: State): Step {
    if (!this.#leads) path.keepUp(new Set(tested.map((condition) => path.inMachine(condition))));
    const tokens = moves.map(({ source }) => path.inMachine(source));
    moves.forEach(({ destination }, index) => path.machineValues.set(destination, tokens[index]));
    if (target.enters) this.#enter(target, path, from);
    if (waits) path.wait(from);
    return { state: target, path };
  }

  #enter(target: State, path: Path, from: State): void {
    const { edge } = path.next(true);
    if (!edge || edge.target !== target.enters) {
      const reason = `state ${from.name} goes to ${target.name} when its process may ${edge ? `go to block ${edge.target.name}` : "return"}`;
      throw new WavestepError(reason, from.location);
    }
    path.speculated = new Ledger();
    path.take(edge);
  }

  #finish({ value }: Finish, path: Path, state: State): void {
    const fail = (reason: string): never => {
      throw new WavestepError(`the return in state ${state.name} ${reason}`, state.location);
    };
    if (!this.#leads) path.advance(() => true);
    const { terminator, name } = present(path.threads[0]).block;
    if (terminator.kind !== "return") return fail(`comes while its process may still branch from block ${name}`);
    const effect = path.owed.find(({ source }) => hasSideEffect(source));
    if (effect) fail(`comes before ${describeAccess(effect)} has run`);
    if (!value || !terminator.value) return;
    const expected = path.main.tokenOf(terminator.value);
    if (this.#read(path, value, state) !== expected) fail(path.mismatch([expected]));
  }
}
