import type { Block } from "../../behaviour/module.js";
import { hasSideEffect, type Merge, type Operation } from "../../behaviour/operations.js";
import { present, WavestepError } from "../../diagnostics.js";
import { always, conditionsOf, type Guard, type Literal } from "../../guard.js";
import { describeOperation } from "../../text/describe.js";
import { isValue, type Operand } from "../../values.js";
import type { Finish, Goto, Instance, Machine, State } from "../schedule.js";
import { Ledger, type Token } from "./ledger.js";
import { newToken, type Path } from "./path.js";

/** A path at the start of a state. */
export interface Step {
  readonly state: State;
  readonly path: Path;
}

/** Takes a path through one state, and forks it wherever a condition is open. */
export class Stepper {
  /** The blocks that states enter. The process goes into one only when its machine does. */
  readonly #stops: ReadonlySet<Block>;

  constructor(private readonly machine: Machine) {
    this.#stops = new Set(machine.states.flatMap(({ enters }) => enters ?? []));
  }

  get hasStops(): boolean {
    return this.#stops.size > 0;
  }

  through({ state, path }: Step): Step[] {
    let paths = [path];
    path.cycle = [];
    for (const instance of state.instances) {
      const { operation, guard } = instance;
      const { holding, failing } = this.#split(paths, guard, state, operation);
      if (operation.result) for (const other of failing) other.machineValues.set(operation.result, newToken());
      const issued =
        operation.opcode === "merge"
          ? this.#merge(operation, holding, state)
          : holding.flatMap((other) => this.#issue(instance, other, state));
      paths = [...issued, ...failing];
    }
    return this.#leave(state, paths);
  }

  #merge(merge: Merge, paths: Path[], state: State): Path[] {
    return merge.operands.flatMap((operand, index) => {
      const { holding, failing } = this.#split(paths, merge.guards[index] ?? always, state, merge);
      for (const path of holding) path.machineValues.set(merge.result, this.#read(path, operand, state, merge));
      paths = failing;
      return holding;
    });
  }

  #issue(instance: Instance, start: Path, state: State): Path[] {
    const { operation, source } = instance;
    const operands = operation.operands.map((operand) => this.#read(start, operand, state, operation));
    const isOwed = (path: Path): boolean => path.owed.find(source, operands) !== undefined;
    start.advance(({ target }) => !isOwed(start) && !this.#stops.has(target));
    const paths = hasSideEffect(source) ? this.#catchUp(start, isOwed) : [start];
    for (const path of paths) path.issue(instance, operands, state);
    return paths;
  }

  /** Runs the process until it is far enough or can go no further, along every way that the machine has left open. */
  #catchUp(path: Path, isFarEnough: (path: Path) => boolean, entered = new Set<Block>()): Path[] {
    path.advance(({ target }) => !isFarEnough(path) && !this.#stops.has(target), true, entered);
    const { open } = isFarEnough(path) || !this.hasStops ? {} : path.next(true);
    if (open === undefined) return [path];
    return [path, path.fork(open, true)].flatMap((way) => this.#catchUp(way, isFarEnough, new Set(entered)));
  }

  #leave(state: State, paths: Path[]): Step[] {
    const tested: Operand[] = [];
    return state.transitions.flatMap((transition) => {
      const { holding, failing } = this.#split(paths, transition.guard, state);
      paths = failing;
      tested.push(...conditionsOf(transition.guard));
      if (transition.kind === "goto") return holding.flatMap((path) => this.#take(transition, path, tested, state));
      for (const path of holding.flatMap((it) => this.#catchUp(it, () => false))) this.#finish(transition, path, state);
      return [];
    });
  }

  /** Divides paths by a guard, and forks those on which it is still open. */
  #split(paths: Path[], guard: Guard, state: State, reader?: Operation): { holding: Path[]; failing: Path[] } {
    const [holding, failing]: [Path[], Path[]] = [[], []];
    const undecided = paths.toReversed();
    for (let path = undecided.pop(); path; path = undecided.pop()) {
      const [current, { facts }] = [path, path];
      const tokenOf = ({ condition }: Literal): Token => this.#read(current, condition, state, reader);
      const isOpen = (literal: Literal): boolean => facts.outcome(tokenOf(literal)) === undefined;
      const terms = guard.filter((term) => term.every((it) => facts.outcome(tokenOf(it)) !== !it.holds));
      const opens = terms.map((term) => term.find(isOpen));
      const [open] = opens;
      if (terms.length === 0) failing.push(path);
      else if (!open || opens.includes(undefined)) holding.push(path);
      else undecided.push(path.fork(tokenOf(open), open.holds), path);
    }
    return { holding, failing };
  }

  #read(path: Path, operand: Operand, state: State, reader?: Operation): Token {
    const token = path.inMachine(operand);
    if (token !== undefined || !isValue(operand)) return present(token);
    const [producer = "anything defines it"] = this.machine.states.flatMap(({ name, instances }) =>
      instances
        .filter(({ operation }) => operation.result === operand)
        .map(({ operation }) => `${describeOperation(operation)} in state ${name} has computed it`),
    );
    const user = reader ? describeOperation(reader) : "a transition";
    const reason = `${user} in state ${state.name} reads %${operand.name} before ${producer}`;
    throw new WavestepError(reason, (reader ?? state).location);
  }

  #take({ target, moves }: Goto, path: Path, tested: readonly Operand[], from: State): Step[] {
    if (!this.hasStops) path.keepUp(new Set(tested.map((condition) => path.inMachine(condition))));
    const tokens = moves.map(({ source }) => path.inMachine(source));
    moves.forEach(({ destination }, index) => path.machineValues.set(destination, tokens[index]));
    if (!target.enters) return [{ state: target, path }];

    return this.#catchUp(path, () => false).map((way) => {
      const { edge } = way.next(true);
      if (!edge || edge.target !== target.enters) {
        const fault = edge ? `go to block ${edge.target.name}` : "return";
        const reason = `state ${from.name} goes to ${target.name} when its process may ${fault}`;
        throw new WavestepError(way.misorder ? `${reason}; ${way.misorder}` : reason, from.location);
      }
      way.take(edge);
      way.speculated = new Ledger();
      return { state: target, path: way };
    });
  }

  #finish({ value }: Finish, path: Path, state: State): void {
    const fail = (reason: string): never => {
      throw new WavestepError(`the return in state ${state.name} ${reason}`, state.location);
    };
    const { terminator, name } = path.block;
    if (terminator.kind !== "return") return fail(`comes while its process may still branch from block ${name}`);
    const effect = path.owed.entries.find(({ source }) => hasSideEffect(source));
    if (effect) fail(`comes before ${describeOperation(effect.source)} has run`);
    if (!value || !terminator.value) return;
    const expected = path.inProcess(terminator.value);
    if (this.#read(path, value, state) !== expected) fail(path.mismatch([expected]));
  }
}
