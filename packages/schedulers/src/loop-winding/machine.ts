import {
  always,
  copyOperation,
  getOrInsert,
  groupBy,
  hasSideEffect,
  maximum,
  present,
  when,
  type Cue,
  type Guard,
  type Instance,
  type Machine,
  type Operation,
  type State,
  type Transition,
} from "@wavestep/ir";
import { machineOf } from "../control-flow/assembly.js";
import { latencyOf, startOf, type LoopSolution, type Problem, type Task } from "../graph/problem.js";
import type { LoopBody } from "./body.js";
import { PipelineValues, stepsIn, type Snapshot } from "./pipeline-values.js";

export interface WoundLoop {
  readonly body: LoopBody;
  readonly problem: Problem;
  readonly solution: LoopSolution;
  readonly units: ReadonlyMap<Task, number>;
}

/** How many iterations are under way at once. */
export function stagesOf(solution: LoopSolution): number {
  return Math.ceil(latencyOf(solution) / solution.interval);
}

/**
 * The head, body and tail of Gajski et al. 1992, Fig. 7.12, here the prologue, kernel and epilogue. A state is the set of
 * iterations that are under way. When one's test ends the loop, the younger ones are dropped and the others finish, so
 * a loop that ends within its prologue has an epilogue of its own.
 */
export class WindingMachine {
  readonly #interval: number;
  /** The steps for which an iteration counts as under way. */
  readonly #length: number;
  /** The step in which an iteration's test is known. */
  readonly #decision: number;
  /** The step in which the last iteration returns. */
  readonly #end: number;
  readonly #steps: ReadonlyMap<Operation, number>;
  readonly #tasks: ReadonlyMap<number, readonly Task[]>;
  readonly #values: PipelineValues;
  readonly #states = new Map<string, { state: State; snapshot: Snapshot }>();

  constructor(private readonly loop: WoundLoop) {
    const { body, problem, solution } = loop;
    const arrivalOf = (isChosen: (operation: Operation) => boolean): number =>
      maximum(problem.tasks, (task) =>
        isChosen(present(task.operation)) ? startOf(solution, task) + task.latency : 0,
      );
    this.#interval = solution.interval;
    this.#length = Math.max(solution.interval, latencyOf(solution));
    this.#decision = arrivalOf((it) => it === body.test);
    this.#end = arrivalOf((it) => it === body.test || it === body.result || hasSideEffect(it));
    this.#steps = new Map(problem.tasks.map((task) => [present(task.operation), startOf(solution, task)]));
    this.#tasks = groupBy(problem.tasks, (task) => startOf(solution, task));
    this.#values = new PipelineValues(body, solution.interval, this.#steps, [
      [body.test.result, this.#decision],
      [body.result?.result, this.#end],
    ]);
  }

  build(): Machine {
    this.#stateFor({ youngest: 0, oldest: 0, isDraining: false, isEntry: true });
    for (const { state, snapshot } of this.#states.values()) this.#fill(state, snapshot);
    return machineOf(
      this.loop.body.process,
      [...this.#states.values()].map(({ state }) => state),
    );
  }

  #stateFor(snapshot: Snapshot): State {
    const { youngest, oldest, isDraining, isEntry } = snapshot;
    const isFilling = isEntry || oldest + this.#interval < this.#length;
    const name = isDraining
      ? `epilogue.${youngest}.${oldest}`
      : isFilling
        ? `prologue.${oldest}`
        : `kernel.${youngest}`;
    const { location } = this.loop.body.process;
    const attributes = { interval: this.#interval, youngest, oldest, draining: isDraining };
    const create = (): State => ({ name, location, attributes, instances: [], transitions: [] });
    return getOrInsert(this.#states, name, () => ({ snapshot, state: create() })).state;
  }

  #fill(state: State, snapshot: Snapshot): void {
    const { test, block, exit } = this.loop.body;
    const [steps, condition] = [stepsIn(snapshot, this.#interval), present(test.result)];
    state.instances = steps.flatMap((step) =>
      (this.#tasks.get(step) ?? []).map((task) => this.#instance(task, step, snapshot)),
    );
    if (snapshot.isDraining) return void (state.transitions = [this.#drain(snapshot.youngest, snapshot)]);

    const onward = { ...snapshot, isEntry: false, youngest: (snapshot.youngest + 1) % this.#interval };
    const cue = (target: Cue["block"], position: number): Cue => ({ block: target, guard: always, position });
    state.cues = snapshot.youngest === 0 ? [cue(block, 0)] : [];
    state.undecided = steps
      .filter((step) => present(this.#steps.get(test)) < step && step <= this.#decision)
      .map((step) => this.#values.nameOf(condition, step));
    if (!steps.includes(this.#decision)) return void (state.transitions = [this.#goto(snapshot, onward, always)]);

    const goesOn = when(this.#values.nameOf(condition, this.#decision));
    state.cues.push(cue(exit, state.instances.length));
    state.transitions = [this.#goto(snapshot, onward, goesOn), this.#drain(this.#decision, snapshot)];
  }

  #instance(task: Task, step: number, snapshot: Snapshot): Instance {
    const source = present(task.operation);
    const operands = source.operands.map((operand) => this.#values.at(operand, step, snapshot));
    return {
      operation: copyOperation(source, operands, (result) => result),
      source,
      iteration: (snapshot.oldest - step) / this.#interval,
      guard: always,
      latency: task.latency,
      unit: this.loop.units.get(task),
    };
  }

  /** The way on from a state whose last iteration is at a step. */
  #drain(step: number, snapshot: Snapshot): Transition {
    if (step < this.#end) return this.#goto(snapshot, { youngest: step + 1, isDraining: true }, always);
    const result = this.loop.body.result?.result;
    return { kind: "return", guard: always, value: result && this.#values.nameOf(result, step) };
  }

  #goto(from: Snapshot, onward: Omit<Snapshot, "oldest">, guard: Guard): Transition {
    const oldest = from.oldest + 1 < this.#length ? from.oldest + 1 : from.oldest + 1 - this.#interval;
    const to = { ...onward, oldest };
    return { kind: "goto", guard, target: this.#stateFor(to), moves: this.#values.moves(from, to) };
  }
}
