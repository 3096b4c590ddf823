import TinyQueue from "tinyqueue";
import { liveAtTerminators } from "../../behaviour/liveness.js";
import { entryOf, type Block } from "../../behaviour/module.js";
import { hasSideEffect, type Operation } from "../../behaviour/operations.js";
import { getOrInsert, Numbering, zip } from "../../collections.js";
import { demand, present, WavestepError } from "../../diagnostics.js";
import { findCycle, predecessors } from "../../flow.js";
import { describeOperation } from "../../text/describe.js";
import { isValue, type Operand, type Value } from "../../values.js";
import {
  conditionsOf,
  firstStateOf,
  stateFlowOf,
  type Finish,
  type Goto,
  type Guard,
  type State,
} from "../schedule.js";
import type { Timeline } from "../timeline.js";
import type { Token } from "./ledger.js";
import { newToken, Path } from "./path.js";
import { Summary } from "./summary.js";

/**
 * A legal machine meets each state in few ways. One whose debt to its process grows without end meets it in ever more.
 */
const shapesPerState = 1024;

/** A path at the start of a state. */
interface Step {
  readonly state: State;
  readonly path: Path;
}

interface Visit {
  readonly state: State;
  readonly summary: Summary;
  queued: boolean;
  /** The visits that it leads to while the process stands still. */
  readonly stalls: Set<Visit>;
}

/**
 * Throws unless, on every path, the machine has its process's side effects on the same operands, keeps the order of
 * those that conflict, and returns the same result. This is translation validation: it follows the values through
 * guards, copies and moves, so it holds for speculated, duplicated and overlapped schedules alike.
 */
export function checkEquivalence(timeline: Timeline): void {
  try {
    new Walk(timeline, false).run();
  } catch (fault) {
    // Merging paths forgets the conditions on which they differ. Keeping those apart proves more, but may take long.
    try {
      new Walk(timeline, true).run();
    } catch {
      throw fault;
    }
  }
}

class Walk {
  readonly #entrances: ReadonlyMap<State, readonly State[]>;
  readonly #liveInProcess: ReadonlyMap<Block, ReadonlySet<Value>>;
  readonly #numbers = new Numbering<Block | Operation>();
  readonly #visits = new Map<State, Map<string, Visit>>();
  readonly #queue: TinyQueue<Visit>;

  constructor(
    private readonly timeline: Timeline,
    private readonly keepsFactsApart: boolean,
  ) {
    this.#entrances = predecessors(stateFlowOf(timeline.machine));
    this.#liveInProcess = liveAtTerminators(timeline.machine.process);
    const ranks = new Numbering<State>();
    for (const state of this.#entrances.keys()) ranks.of(state);
    this.#queue = new TinyQueue<Visit>([], (a, b) => ranks.of(a.state) - ranks.of(b.state));
  }

  run(): void {
    const { machine } = this.timeline;
    const start = new Path(entryOf(machine.process));
    const tokens = machine.parameters.map(newToken);
    start.machineValues = new Map(zip(machine.parameters, tokens));
    start.enter(start.block, tokens);
    for (const step of this.#follow(firstStateOf(machine), start)) this.#arrive(step);
    for (let visit = this.#queue.pop(); visit; visit = this.#queue.pop()) {
      visit.queued = false;
      for (const step of this.#follow(visit.state, visit.summary.resume())) {
        const next = this.#arrive(step);
        if (!step.path.hasAdvanced) visit.stalls.add(next);
      }
    }
    const visits = [...this.#visits.values()].flatMap((byShape) => [...byShape.values()]);
    const state = findCycle(visits, ({ stalls }) => [...stalls])?.[0]?.state;
    if (state)
      throw new WavestepError(`state ${state.name} is in a loop that its process does not have`, state.location);
  }

  /** Follows a path until it forks or joins others. */
  #follow(state: State, path: Path): Step[] {
    for (;;) {
      const onward = this.#leave(state, this.#issueAll(state, path));
      const [only, another] = onward;
      if (!only || another || this.#entrances.get(only.state)?.length !== 1) return onward;
      ({ state, path } = only);
    }
  }

  #issueAll(state: State, start: Path): Path[] {
    let paths = [start];
    start.cycle = [];
    for (const instance of state.instances) {
      const { operation, guard } = instance;
      const { holding, failing } = this.#split(paths, guard, state, operation);
      for (const path of holding) {
        const operands = operation.operands.map((operand) => this.#read(path, operand, state, operation));
        path.issue(instance, operands, state);
      }
      if (operation.result) for (const path of failing) path.machineValues.delete(operation.result);
      paths = [...holding, ...failing];
    }
    return paths;
  }

  #leave(state: State, paths: Path[]): Step[] {
    const tested: Operand[] = [];
    return state.transitions.flatMap((transition) => {
      const { holding, failing } = this.#split(paths, transition.guard, state);
      paths = failing;
      tested.push(...conditionsOf(transition.guard));
      if (transition.kind === "goto") return holding.map((path) => this.#take(transition, path, tested));
      for (const path of holding) this.#finish(transition, path, state);
      return [];
    });
  }

  /** Divides paths by a guard, and forks those on which its conditions are still open. */
  #split(paths: Path[], guard: Guard, state: State, reader?: Operation): { holding: Path[]; failing: Path[] } {
    const failing: Path[] = [];
    for (const { condition, holds } of guard) {
      paths = paths.filter((path) => {
        const token = this.#read(path, condition, state, reader);
        const outcome = path.outcome(token);
        if (outcome === undefined) {
          const fork = path.clone();
          fork.facts.set(token, !holds);
          path.facts.set(token, holds);
          failing.push(fork);
        } else if (outcome !== holds) {
          failing.push(path);
        }
        return outcome !== !holds;
      });
    }
    return { holding: paths, failing };
  }

  #read(path: Path, operand: Operand, state: State, reader?: Operation): Token {
    const token = path.inMachine(operand);
    if (token !== undefined || !isValue(operand)) return present(token);
    const [producer = "anything defines it"] = this.timeline.machine.states.flatMap(({ name, instances }) =>
      instances
        .filter(({ operation }) => operation.result === operand)
        .map(({ operation }) => `${describeOperation(operation)} in state ${name} has computed it`),
    );
    const user = reader ? describeOperation(reader) : "a transition";
    const reason = `${user} in state ${state.name} reads %${operand.name} before ${producer}`;
    throw new WavestepError(reason, (reader ?? state).location);
  }

  #take({ target, moves }: Goto, path: Path, tested: readonly Operand[]): Step {
    path.keepUp(new Set(tested.map((condition) => path.inMachine(condition))));
    const tokens = moves.map(({ source }) => path.inMachine(source));
    moves.forEach(({ destination }, index) => path.machineValues.set(destination, tokens[index]));
    return { state: target, path };
  }

  #finish({ value }: Finish, path: Path, state: State): void {
    const fail = (reason: string): never => {
      throw new WavestepError(`the return in state ${state.name} ${reason}`, state.location);
    };
    path.advance(() => true);
    const { terminator, name } = path.block;
    if (terminator.kind !== "return") return fail(`comes while its process may still branch from block ${name}`);
    const effect = path.owed.entries.find(({ source }) => hasSideEffect(source));
    if (effect) fail(`comes before ${describeOperation(effect.source)} has run`);
    if (!value || !terminator.value) return;
    const expected = path.inProcess(terminator.value);
    if (this.#read(path, value, state) !== expected) fail(path.mismatch([expected]));
  }

  #arrive({ state, path }: Step): Visit {
    const liveInProcess = [...(this.#liveInProcess.get(path.block) ?? [])];
    const summary = new Summary(
      path,
      liveInProcess,
      [...this.timeline.live(state)],
      this.#numbers,
      this.keepsFactsApart,
    );
    const visits = getOrInsert(this.#visits, state, () => new Map<string, Visit>());
    const visit = getOrInsert(visits, summary.shape, () => ({
      state,
      summary,
      queued: false,
      stalls: new Set<Visit>(),
    }));
    const reason = `state ${state.name} cannot be matched with its process: it is reached in over ${shapesPerState} ways`;
    demand(visits.size <= shapesPerState, reason, state.location);
    if ((visit.summary !== summary && !visit.summary.merge(summary)) || visit.queued) return visit;
    visit.queued = true;
    this.#queue.push(visit);
    return visit;
  }
}
