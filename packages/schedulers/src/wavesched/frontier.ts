import type { Bdd } from "@wavestep/bdd";
import { getOrInsert, Numbering, present, type Move, type Value } from "@wavestep/ir";
import { movesTo } from "../control-flow/assembly.js";
import { aged, type Signal } from "../control-flow/signal.js";
import { withGuards } from "./decide.js";
import type { Terrain } from "./terrain.js";
import { openVariables, tasksOf, type Arc, type Input, type Slot, type Task, type Thread, type Window } from "./window.js";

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
  const window = { ...withGuards(given, (f) => getOrInsert(renamed, f, () => workshop.bdd.rename(f, names))), conditions };

  const [slots, strands] = [new Numbering<Slot>(), new Numbering<symbol>()];
  const inputKey = (input: Input): string | number => (input.kind === "slot" ? slots.of(input) : `#${input.bits}`);
  const taskKey = ({ operation, block, result, inputs, guard, arms, lag, strand }: Task): string => {
    const isAccess = operation?.opcode === "load" || operation?.opcode === "store";
    return `${numbers.of(operation ?? block)} ${result && slots.of(result)} ${inputs.map(inputKey)} ${guard} ${arms} ${lag} ${isAccess && strands.of(strand)}`;
  };
  const threadKey = ({ tasks, arcs, until, promises, strand }: Thread): string =>
    [
      ...tasks.map(taskKey),
      ...arcs.map((arc) => `>${rank(arc)} ${arc.guard} ${arc.inputs.map(inputKey)}`),
      `${numbers.of(until)} ${promises.map(inputKey)} ${strands.of(strand)}`,
    ].join(";");
  const parts = [...window.threads.map(threadKey), conditions.map(({ slot, isFused }) => `${slots.of(slot)} ${isFused}`).join()];

  const copies = new Map<Value, number>();
  const [destinations, sources]: [Value[], Signal[]] = [[], []];
  window.signals.clear();
  for (const slot of slots.items) {
    const signal = given.signals.get(slot);
    const underway = aged(signal?.underway);
    const flight = underway ? `${numbers.of(underway.operation)} ${underway.age} ${underway.unit}` : "";
    parts.push(`${numbers.of(slot.value)} ${signal ? flight : "?"}`);
    if (!signal) continue;
    const number = copies.get(slot.value) ?? 0;
    const operand = workshop.copyOf(slot.value, number);
    copies.set(slot.value, number + 1);
    window.signals.set(slot, { operand, underway });
    destinations.push(operand);
    sources.push(signal);
  }
  const key = [...parts, numbers.of(window.awaits)].join("|");
  return { frontier: { key, window }, moves: movesTo(destinations, sources.map(({ operand }) => operand)) };
}

/** The values of the conditions that the process has passed, and that a window's guards still test. */
export function undecidedIn(window: Window): Value[] {
  const slots = new Set<Input>(window.conditions.map(({ slot }) => slot));
  for (const { operation, result, inputs } of tasksOf(window).reverse()) {
    if (!operation && result && slots.has(result)) for (const input of inputs) slots.add(input);
  }
  return [...window.signals].flatMap(([slot, { operand }]) => (slots.has(slot) && operand.kind === "value" ? operand : []));
}
