import { FALSE, type Bdd, type BddManager, type Cube } from "@wavestep/bdd";
import { getOrInsert, present } from "@wavestep/ir";
import { openVariables, signalOf, tasksOf, type Input, type Task, type Window } from "./window.js";
import type { Workshop } from "../control-flow/workshop.js";

/** What is left of a function once some variables are known. */
export function restriction(bdd: BddManager, known: Cube): (f: Bdd) => Bdd {
  const [facts, results] = [bdd.conjunction(known), new Map<Bdd, Bdd>()];
  return (f) => getOrInsert(results, f, () => bdd.andExists(f, facts, known.keys()));
}

/** A copy of a window with other guards, and without what they rule out. */
export function withGuards(window: Window, change: (f: Bdd) => Bdd): Window {
  const changed = (task: Task): Task => {
    const { operation, block, inputs, result, lag, strand } = task;
    const guard = change(task.guard);
    if (operation)
      return guard === task.guard ? task : { operation, block, inputs, result, guard, arms: [], lag, strand };
    const arms = task.arms.map(change);
    const isTaken = (_: unknown, index: number): boolean => arms[index] !== FALSE;
    return { operation, block, inputs: inputs.filter(isTaken), result, guard, arms: arms.filter(isTaken), lag, strand };
  };
  const threads = window.threads.map((thread) => ({
    ...thread,
    tasks: thread.tasks.map(changed).filter(({ guard }) => guard !== FALSE),
    arcs: thread.arcs.map((arc) => ({ ...arc, guard: change(arc.guard) })).filter(({ guard }) => guard !== FALSE),
  }));
  return { ...window, threads, signals: new Map(window.signals), conditions: [...window.conditions] };
}

/** Does the selects that have one input left, and drops the selects and the signals that nothing needs. */
export function tidy(window: Window, workshop: Workshop): void {
  const { threads, signals, conditions } = window;
  for (const { operation, inputs, result } of tasksOf(window)) {
    const [only] = inputs;
    const signal = !operation && only && inputs.every((input) => input === only) && signalOf(window, only);
    if (signal) signals.set(present(result), signal);
  }

  const needed = new Set<Input | undefined>(openVariables(threads, workshop).map((it) => present(conditions[it]).slot));
  const isNeeded = ({ operation, result, inputs }: Task): boolean => {
    const isKept = operation !== undefined || (needed.has(result) && !signals.has(present(result)));
    if (isKept) for (const input of inputs) needed.add(input);
    return isKept;
  };
  for (const thread of threads.toReversed()) {
    for (const { inputs } of thread.arcs) for (const input of inputs) needed.add(input);
    thread.tasks = thread.tasks.toReversed().filter(isNeeded).reverse();
  }
  for (const thread of threads) thread.promises = thread.promises.filter((slot) => needed.has(slot));
  for (const slot of signals.keys()) if (!needed.has(slot)) signals.delete(slot);
}
