import { createHash } from "node:crypto";
import type { Bdd } from "@wavestep/bdd";
import { getOrInsert, Numbering, present, type Move, type Value } from "@wavestep/ir";
import { aged } from "../control-flow/signal.js";
import { withGuards } from "./decide.js";
import type { Terrain } from "./terrain.js";
import { openVariables, tasksOf, type Arc, type Input, type Slot, type Window } from "./window.js";

/** The window with which a state begins. Two that have one key are the same state. */
export interface Frontier {
  readonly key: string;
  readonly window: Window;
}

/**
 * Carries a window over a clock edge, and gives its variables and values their canonical names. The paper leaves the
 * equality of states to a report. Here it is that of all that can affect the future: the tasks, their guards and lags,
 * the ways on, and what is in flight. The moves rename the values, which is how a loop's kernel closes.
 */
export function cross(given: Window, terrain: Terrain): { frontier: Frontier; moves: Move[] } {
  const { workshop, numbers } = terrain;
  const rank = ({ edge, from }: Arc): number => numbers.of(edge ?? from);
  for (const thread of given.threads) thread.arcs.sort((a, b) => rank(a) - rank(b));
  const variables = openVariables(given.threads, workshop);
  const [names, renamed] = [new Map(variables.map((variable, index) => [variable, index])), new Map<Bdd, Bdd>()];
  const conditions = variables.map((variable) => present(given.conditions[variable]));
  const window = {
    ...withGuards(given, (f) => getOrInsert(renamed, f, () => workshop.bdd.rename(f, names))),
    conditions,
  };

  const { shape, slots } = describe(window, terrain);
  const copies = new Map<Value, number>();
  const [moves, flights]: [Move[], unknown[]] = [[], []];
  window.signals.clear();
  for (const slot of slots) {
    const signal = given.signals.get(slot);
    if (!signal) continue;
    const [number, underway] = [copies.get(slot.value) ?? 0, aged(signal.underway)];
    const operand = workshop.copyOf(slot.value, number);
    copies.set(slot.value, number + 1);
    if (underway) flights.push(window.signals.size, numbers.of(underway.operation), underway.age, underway.unit);
    window.signals.set(slot, { operand, underway });
    if (operand !== signal.operand) moves.push({ destination: operand, source: signal.operand });
  }
  return { frontier: { key: `${shape} ${flights.join()}`, window }, moves };
}

/** A digest of all but what is in flight, and the slots in the order in which it names them. */
function describe({ threads, conditions, awaits }: Window, { numbers }: Terrain): { shape: string; slots: Slot[] } {
  const [slots, strands, words] = [
    new Numbering<Slot>(),
    new Numbering<symbol>(),
    [numbers.of(awaits), threads.length],
  ];
  const addInput = (input: Input): void => {
    if (input.kind === "constant") words.push(-1, numbers.of(input.bits));
    else words.push(slots.of(input), numbers.of(input.value));
  };
  const addInputs = (inputs: readonly Input[]): void => {
    words.push(inputs.length);
    inputs.forEach(addInput);
  };
  for (const { tasks, arcs, until, promises, strand } of threads) {
    words.push(tasks.length, arcs.length, numbers.of(until), strands.of(strand));
    for (const task of tasks) {
      const { operation, block, result, inputs, guard, arms, lag } = task;
      const isAccess = operation?.opcode === "load" || operation?.opcode === "store";
      words.push(numbers.of(operation ?? block), guard, isAccess ? strands.of(task.strand) : -1, ...lag);
      addInputs(inputs);
      for (const arm of arms) words.push(arm);
      if (result) addInput(result);
    }
    for (const { edge, from, guard, inputs } of arcs) {
      words.push(numbers.of(edge ?? from), guard);
      addInputs(inputs);
    }
    addInputs(promises);
  }
  addInputs(conditions.map(({ slot }) => slot));
  words.push(...conditions.map(({ isFused }) => Number(isFused)));
  return { shape: createHash("sha256").update(Int32Array.from(words)).digest("base64"), slots: slots.items };
}

/** The values of the conditions that the process has passed, and that a window's guards still test. */
export function undecidedIn(window: Window): Value[] {
  const slots = new Set<Input>(window.conditions.map(({ slot }) => slot));
  for (const { operation, result, inputs } of tasksOf(window).reverse()) {
    if (!operation && result && slots.has(result)) for (const input of inputs) slots.add(input);
  }
  return [...window.signals].flatMap(([slot, { operand }]) =>
    slots.has(slot) && operand.kind === "value" ? operand : [],
  );
}
