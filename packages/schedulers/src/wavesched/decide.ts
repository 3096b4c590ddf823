import { FALSE, type Bdd, type BddManager, type Cube } from "@wavestep/bdd";
import { getOrInsert, hasSideEffect, present } from "@wavestep/ir";
import { guardsOf, signalOf, tasksOf, type Input, type Task, type Window } from "./window.js";
import type { Workshop } from "../control-flow/workshop.js";

/** What is left of a function once some variables are known. */
export function restriction(bdd: BddManager, known: Cube): (f: Bdd) => Bdd {
  const [facts, results] = [bdd.conjunction(known), new Map<Bdd, Bdd>()];
  return (f) => getOrInsert(results, f, () => bdd.andExists(f, facts, known.keys()));
}

/** A copy of a window with other guards, and without what they rule out. */
export function withGuards(window: Window, change: (f: Bdd) => Bdd): Window {
  const changed = (task: Task): Task | [] => {
    const [guard, arms] = [change(task.guard), task.arms.map(change)];
    if (guard === FALSE) return [];
    return { ...task, guard, arms: arms.filter((arm) => arm !== FALSE), inputs: task.inputs.filter((_, index) => arms[index] !== FALSE) };
  };
  const threads = window.threads.map((thread) => ({
    ...thread,
    tasks: thread.tasks.flatMap(changed),
    arcs: thread.arcs.map((arc) => ({ ...arc, guard: change(arc.guard) })).filter(({ guard }) => guard !== FALSE),
  }));
  return { ...window, threads, signals: new Map(window.signals), conditions: [...window.conditions], tested: new Set(window.tested) };
}

/** The variables on which a window's guards still depend, in the order of their first use. */
export function openVariables({ threads }: Window, workshop: Workshop): number[] {
  return [...new Set(threads.flatMap(guardsOf).flatMap((f) => workshop.support(f)))];
}

/** Does the selects that have one input left, and drops the tasks and the signals that nothing needs. */
export function tidy(window: Window, workshop: Workshop): void {
  const { threads, signals, conditions, tested } = window;
  for (const { operation, inputs, result } of tasksOf(window)) {
    const [only, another] = operation ? [] : new Set(inputs);
    const signal = only && !another && signalOf(window, only);
    if (signal) signals.set(present(result), signal);
  }
  for (const slot of tested) if (signals.has(slot)) tested.delete(slot);

  const needed = new Set<Input | undefined>([...tested, ...openVariables(window, workshop).map((it) => present(conditions[it]).slot)]);
  const isNeeded = ({ operation, result, inputs }: Task): boolean => {
    const isKept = result && signals.has(result) ? false : (operation && hasSideEffect(operation)) || needed.has(result);
    if (isKept) for (const input of inputs) needed.add(input);
    return isKept;
  };
  for (const thread of threads.toReversed()) {
    for (const input of thread.arcs.flatMap(({ inputs }) => inputs)) needed.add(input);
    thread.tasks = thread.tasks.toReversed().filter(isNeeded).reverse();
  }
  for (const thread of threads) thread.promises = thread.promises.filter((slot) => needed.has(slot));
  for (const slot of signals.keys()) if (!needed.has(slot)) signals.delete(slot);
}
