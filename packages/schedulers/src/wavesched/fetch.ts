import { FALSE, not, TRUE, type Bdd } from "@wavestep/bdd";
import {
  edgesOf,
  isConstant,
  present,
  zip,
  type Block,
  type Cue,
  type Loop,
  type Operand,
  type Value,
} from "@wavestep/ir";
import { Admission } from "./admission.js";
import type { Detour } from "./detours.js";
import type { Scope } from "./scopes.js";
import type { Terrain } from "./terrain.js";
import {
  newSlot,
  signalOf,
  type Arc,
  type Input,
  type Lag,
  type Slot,
  type Task,
  type Thread,
  type Window,
} from "./window.js";

export type Step = Pick<Cue, "block" | "thread" | "skipsTo">;

/**
 * Moves a window on over the process, a block at a time and as far as its scopes allow. Both arms of an undecided
 * branch are fetched, under their guards, and so is the code after a loop that has not ended. That finds the fanouts of
 * §2.3.2.
 */
export class Fetch {
  /** How the process has moved. */
  readonly steps: Step[] = [];
  readonly #admission: Admission;
  readonly #repeated = new Set<Loop<Block>>();

  constructor(
    private readonly terrain: Terrain,
    private readonly window: Window,
    private readonly scopeAt: (block: Block) => Scope,
  ) {
    this.#admission = new Admission(terrain, window, scopeAt);
  }

  /** Returns whether anything moved. */
  run(): boolean {
    const { threads } = this.window;
    let hasMoved = false;
    for (let index = 0; index < threads.length;) {
      if (this.#advance(present(threads[index]))) hasMoved = true;
      else index++;
    }
    return hasMoved;
  }

  /** Adds a block's operations and the ways out of it. `inputs` has one for each value that is live into it. */
  unfold(thread: Thread, block: Block, guard: Bdd, inputs: readonly Input[]): void {
    const { terrain } = this;
    const { bdd } = terrain.workshop;
    const slots = new Map(zip(terrain.liveInto(block), inputs));
    const inputFor = (operand: Operand): Input => (isConstant(operand) ? operand : present(slots.get(operand)));
    const [lag, { strand }] = [this.#newLag(block), thread];
    for (const operation of block.operations) {
      const result = operation.result && newSlot(operation.result);
      thread.tasks.push({
        operation,
        block,
        inputs: operation.operands.map(inputFor),
        result,
        guard,
        arms: [],
        lag,
        strand,
      });
      if (result) slots.set(result.value, result);
    }
    const { terminator } = block;
    if (terminator.kind === "return")
      thread.arcs.push({ from: block, guard, inputs: terminator.value ? [inputFor(terminator.value)] : [] });
    let rest = guard;
    for (const edge of edgesOf(block)) {
      const holds = edge.condition ? this.#test(inputFor(edge.condition), terrain.odds(edge)) : TRUE;
      const operands = [...edge.arguments, ...terrain.liveInto(edge.target).slice(edge.arguments.length)];
      if (bdd.overlap(rest, holds))
        thread.arcs.push({ from: block, edge, guard: bdd.and(rest, holds), inputs: operands.map(inputFor) });
      rest = bdd.and(rest, not(holds));
    }
  }

  /** Returns whether the thread has moved, or has given way to the next. */
  #advance(thread: Thread): boolean {
    const { order, workshop, detours } = this.terrain;
    const positionOf = ({ from, edge }: Arc): number => (edge ? order.positionOf(from, edge) : Infinity);
    const [first] = thread.arcs.toSorted((a, b) => positionOf(a) - positionOf(b));
    if (!first) return this.#handOver(thread);
    const block = first.edge?.target;
    if (!block) return false;
    const arcs = thread.arcs.filter((arc) => arc.edge?.target === block && positionOf(arc) === positionOf(first));
    const guard = arcs.reduce((all, arc) => workshop.bdd.or(all, arc.guard), FALSE);
    if (block === thread.until) return arcs.length === thread.arcs.length && this.#finish(thread, block, guard);

    const loop = order.loops.repeats(first.from, block) ? order.loops.headedBy(block) : undefined;
    const mayEnter = this.#admission.allows(thread, arcs, guard);
    if (!mayEnter || (loop && !this.#tryRepeating(thread, block, loop))) return false;
    thread.arcs = thread.arcs.filter((arc) => !arcs.includes(arc));
    const inputs = this.terrain.liveInto(block).map((value, index) => {
      const given = arcs.map((arc) => present(arc.inputs[index]));
      const isInherited = index >= block.parameters.length && given.every((input) => input === given[0]);
      return isInherited ? present(given[0]) : this.#select(thread, block, newSlot(value), arcs, given, guard);
    });
    const detour = loop ? undefined : detours.get(block);
    const skipped = detour?.header === block && this.#admission.allowsSkipping(detour) ? detour : undefined;
    this.steps.push({ block, thread: thread.until, skipsTo: skipped?.end });
    if (skipped) this.#skip(thread, skipped, guard, inputs);
    this.unfold(thread, block, guard, inputs);
    return true;
  }

  /** Begins another iteration, unless the oldest unfinished one would then be too far behind: the paper's bound U. */
  #tryRepeating(thread: Thread, header: Block, loop: Loop<Block>): boolean {
    const depth = this.terrain.nestOf(header).length - 1;
    const isInRun = ({ block, lag }: Task): boolean =>
      loop.nodes.has(block) && lag.slice(0, depth).every((count) => count === 0);
    const { unroll } = this.scopeAt(header);
    if (this.#repeated.has(loop) || thread.tasks.some((task) => isInRun(task) && present(task.lag[depth]) >= unroll))
      return false;
    thread.tasks = thread.tasks.map((task) =>
      isInRun(task) ? { ...task, lag: task.lag.with(depth, present(task.lag[depth]) + 1) } : task,
    );
    this.#repeated.add(loop);
    return true;
  }

  /** Leaves the loop to the thread, and goes on from its end in a new one. */
  #skip(thread: Thread, { header, end, values }: Detour, guard: Bdd, inputs: readonly Input[]): void {
    const { window, terrain } = this;
    const slots = new Map<Value, Input>(zip(terrain.liveInto(header), inputs));
    const promises = terrain
      .liveInto(end)
      .flatMap((value) => (values.has(value) || end.parameters.includes(value) ? newSlot(value) : []));
    for (const slot of promises) slots.set(slot.value, slot);
    const rest: Thread = { ...thread, tasks: [], strand: Symbol() };
    Object.assign(thread, { arcs: [], until: end, promises });
    window.threads.splice(window.threads.indexOf(thread) + 1, 0, rest);
    this.unfold(
      rest,
      end,
      guard,
      terrain.liveInto(end).map((value) => present(slots.get(value))),
    );
  }

  #finish(thread: Thread, end: Block, guard: Bdd): boolean {
    for (const slot of thread.promises) {
      const index = this.terrain.liveInto(end).indexOf(slot.value);
      this.#select(
        thread,
        end,
        slot,
        thread.arcs,
        thread.arcs.map(({ inputs }) => present(inputs[index])),
        guard,
      );
    }
    this.steps.push({ block: end, thread: end });
    return this.#handOver(thread);
  }

  #handOver(thread: Thread): true {
    const { threads } = this.window;
    const index = threads.indexOf(thread);
    threads.splice(index, 1);
    present(threads[index]).tasks.unshift(...thread.tasks);
    return true;
  }

  /** With one input that is already issued, a select is only another name. */
  #select(
    thread: Thread,
    block: Block,
    result: Slot,
    arcs: readonly Arc[],
    inputs: readonly Input[],
    guard: Bdd,
  ): Slot {
    const [only, another] = new Set(inputs);
    const signal = only && !another ? signalOf(this.window, only) : undefined;
    const [arms, lag] = [arcs.map((arc) => arc.guard), this.#newLag(block)];
    if (signal) this.window.signals.set(result, signal);
    else thread.tasks.push({ operation: undefined, block, inputs, result, guard, arms, lag, strand: thread.strand });
    return result;
  }

  #test(input: Input, chance: number): Bdd {
    const { conditions } = this.window;
    const operand = signalOf(this.window, input)?.operand;
    if (operand && isConstant(operand)) return operand.bits === 1n ? TRUE : FALSE;
    const slot = present(input.kind === "slot" ? input : undefined);
    const known = conditions.findIndex((condition) => condition.slot === slot);
    return this.terrain.workshop.bdd.variable(
      known >= 0 ? known : conditions.push({ slot, chance, isFused: false }) - 1,
    );
  }

  #newLag(block: Block): Lag {
    return this.terrain.nestOf(block).map(() => 0);
  }
}
