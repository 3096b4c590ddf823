import { placesOf, type Separation } from "@wavestep/analyses";
import { getOrInsert, present, zip, type Block, type Loop, type Operation } from "@wavestep/ir";
import { Cycle, resultOf } from "../control-flow/cycle.js";
import type { Issue, Signal } from "../control-flow/signal.js";
import type { Priorities } from "./priorities.js";
import type { Terrain } from "./terrain.js";
import { signalOf, tasksOf, type Task, type Window } from "./window.js";

/**
 * Packs one state (Fig. 6, statements 11 to 16): again and again, it takes the most urgent task that is schedulable and
 * fits. It leaves the window with what remains.
 */
export class Packing {
  readonly cycle: Cycle;
  /** In the process's order. */
  readonly #tasks: readonly Task[];
  readonly #pending: Set<Task>;
  readonly #issued = new Map<Issue, Task>();
  readonly #oldest = new Map<Loop<Block>, number>();
  /** For each task, the last one before it with the same operation. */
  readonly #elders = new Map<Task, Task | undefined>();
  /** For each access, those before it to the same place, and what earlier threads may yet do there. */
  readonly #rivals = new Map<Task, { tasks: readonly Task[]; count: number; unfetched: readonly Operation[] }>();

  constructor(
    private readonly terrain: Terrain,
    private readonly window: Window,
    private readonly chainsControl: boolean,
  ) {
    this.cycle = new Cycle(terrain.workshop, [...window.signals.values()]);
    this.#tasks = tasksOf(window);
    this.#pending = new Set(this.#tasks);
    const [latest, byPlace] = [new Map<unknown, Task>(), new Map<unknown, Task[]>()];
    let unfetched: readonly Operation[] = [];
    for (const { tasks, until } of window.threads) {
      for (const task of tasks) {
        terrain
          .nestOf(task.block)
          .forEach((loop, depth) =>
            this.#oldest.set(loop, Math.max(task.lag[depth] ?? 0, this.#oldest.get(loop) ?? 0)),
          );
        const [place] = task.operation ? placesOf(task.operation) : [];
        if (task.operation) this.#elders.set(task, latest.get(task.operation));
        latest.set(task.operation, task);
        const earlier = place && getOrInsert(byPlace, place, (): Task[] => []);
        if (earlier) this.#rivals.set(task, { tasks: earlier, count: earlier.push(task) - 1, unfetched });
      }
      if (until) unfetched = [...unfetched, ...present(terrain.detours.get(until)).accesses];
    }
  }

  /** Gives the tasks that it scheduled. */
  run(priorities: Priorities): Task[] {
    const { window } = this;
    this.#bindConditions();
    const ranked = this.#tasks
      .map((task) => ({ task, urgency: priorities.of(task, this.#leadOf(task)) }))
      .sort((a, b) => b.urgency - a.urgency);
    for (let count = Infinity; this.#pending.size < count;) {
      count = this.#pending.size;
      for (const { task } of ranked) if (this.#pending.has(task)) this.#try(task);
    }
    this.#bindConditions();
    for (const thread of window.threads) thread.tasks = thread.tasks.filter((task) => this.#pending.has(task));
    window.awaits = this.cycle.issues.flatMap(({ source }) => (source.opcode === "call" ? source.callee : []))[0];
    return this.#tasks.filter((task) => !this.#pending.has(task));
  }

  /** For each loop around a task, how many iterations it is ahead of the oldest that is unfinished. */
  #leadOf({ block, lag }: Task): number[] {
    return zip(this.terrain.nestOf(block), lag).map(([loop, own]) => present(this.#oldest.get(loop)) - own);
  }

  #bindConditions(): void {
    for (const [variable, { slot }] of this.window.conditions.entries()) {
      const signal = this.window.signals.get(slot);
      if (signal) this.cycle.bind(variable, signal);
    }
  }

  #try(task: Task): void {
    const { window, cycle } = this;
    const { operation, result, block, arms, guard: cases } = task;
    if (!task.inputs.every((input) => input.kind !== "slot" || window.signals.has(input))) return;
    const inputs = task.inputs.map((input) => present(signalOf(window, input)));
    if (!operation) {
      const choices = zip(arms, inputs).map(([arm, signal]) => ({ cases: arm, signal }));
      const signals = cycle.merge([[present(result).value, choices]], block.location);
      if (typeof signals !== "string") this.#complete(task, signals[0]);
    } else if (this.#isInTurn(task, operation)) {
      const follows = (issue: Issue): boolean => this.#isOrdered(present(this.#issued.get(issue)), task);
      const issue = cycle.place({
        operation,
        inputs,
        cases,
        iteration: this.#leadOf(task).at(-1) ?? 0,
        speculates: false,
        follows,
      });
      if (typeof issue === "string") return;
      this.#issued.set(issue, task);
      this.#complete(task, result && resultOf(issue));
    }
  }

  #complete(task: Task, signal: Signal | undefined): void {
    this.#pending.delete(task);
    if (!task.result || !signal) return;
    this.window.signals.set(task.result, signal);
    if (this.chainsControl && signal.operand.width === 1) this.#bindConditions();
  }

  /** An operation's iterations issue in order, and so do effects that may conflict. A call waits for everything. */
  #isInTurn(task: Task, operation: Operation): boolean {
    if (operation.opcode === "call") return this.#pending.size === 1;
    const elder = this.#elders.get(task);
    if (elder && this.#pending.has(elder)) return false;
    const { tasks = [], count = 0, unfetched = [] } = this.#rivals.get(task) ?? {};
    const { memory, workshop } = this.terrain;
    const blocks = (earlier: Task, index: number): boolean =>
      index < count &&
      this.#pending.has(earlier) &&
      workshop.bdd.overlap(earlier.guard, task.guard) &&
      this.#mayConflict(earlier, task);
    return !tasks.some(blocks) && !unfetched.some((earlier) => memory.mayConflict(earlier, operation, "unknown"));
  }

  /** If a later task has gone first, the two do not conflict. */
  #isOrdered(earlier: Task, later: Task): boolean {
    const { tasks = [], count = 0 } = this.#rivals.get(later) ?? {};
    return tasks.slice(0, count).includes(earlier) && this.#mayConflict(earlier, later);
  }

  #mayConflict(earlier: Task, later: Task): boolean {
    return this.terrain.memory.mayConflict(
      present(earlier.operation),
      present(later.operation),
      this.#separation(earlier, later),
    );
  }

  /** By the outermost loop in which their iterations differ (Lemma 2). */
  #separation(earlier: Task, later: Task): Separation {
    if (earlier.strand !== later.strand) return "unknown";
    for (const [depth, loop] of this.terrain.nestOf(earlier.block).entries()) {
      if (!loop.nodes.has(later.block)) break;
      const iterations = present(earlier.lag[depth]) - present(later.lag[depth]);
      if (iterations !== 0) return { loop, iterations };
    }
    return "together";
  }
}
