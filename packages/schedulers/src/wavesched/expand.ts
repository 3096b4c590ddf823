import { TRUE } from "@wavestep/bdd";
import {
  always,
  entryOf,
  present,
  zip,
  type Block,
  type Cue,
  type Guard,
  type Move,
  type Operand,
  type State,
} from "@wavestep/ir";
import { momentOf } from "../control-flow/signal.js";
import { tidy, withGuards } from "./decide.js";
import { Fetch, type Step } from "./fetch.js";
import { cross, undecidedIn, type Frontier } from "./frontier.js";
import { outcomesOf } from "./outcomes.js";
import { Packing } from "./pack.js";
import { Priorities } from "./priorities.js";
import { shortWait, type Region, type Scope, type Scopes } from "./scopes.js";
import type { Terrain } from "./terrain.js";
import { isWaiting, newSlot, signalOf, tasksOf, type Thread, type Window } from "./window.js";

export interface ExpansionOptions {
  readonly threshold: number;
  readonly controlChaining: boolean;
}

export type Way =
  | { readonly kind: "goto"; readonly guard: Guard; readonly frontier: Frontier; readonly moves: Move[] }
  | { readonly kind: "return"; readonly guard: Guard; readonly value?: Operand };

/** A state, before its successors have been built. */
export interface Expansion extends Pick<State, "instances" | "cues" | "undecided" | "awaits"> {
  /** Where its first operation comes from. */
  readonly block: Block;
  readonly ways: readonly Way[];
  /** The regions that it works for. */
  readonly regions: ReadonlySet<Region>;
  /** The loops that run by themselves in it. */
  readonly detours: readonly Region[];
  readonly isWaiting: boolean;
  /** The regions on whose scopes its successors depend. */
  readonly consulted: ReadonlySet<Region>;
}

/** Makes a state of a frontier, and finds the frontiers that follow it: one turn of Fig. 6. */
export class Expander {
  readonly #priorities: Priorities;

  constructor(
    private readonly terrain: Terrain,
    private readonly scopes: Scopes,
    private readonly options: ExpansionOptions,
  ) {
    this.#priorities = new Priorities(terrain);
  }

  /** Without a frontier, it makes the first state. */
  expand(frontier: Frontier | undefined): Expansion {
    const { terrain, scopes, options } = this;
    const consulted = new Set<Region>();
    const scopeAt = (block: Block): Scope => {
      consulted.add(scopes.regionOf(block));
      return scopes.of(scopes.regionOf(block));
    };
    const { window, steps } = frontier
      ? { window: withGuards(frontier.window, (f) => f), steps: [] }
      : this.#open(scopeAt);
    const cues: Cue[] = steps.map((step) => ({ ...step, guard: always, position: 0 }));
    const { awaits } = window;
    const oldest = tasksOf(window)[0]?.block ?? present(window.threads[0]?.arcs[0]).from;

    const detours = window.threads.flatMap(({ until }) =>
      until ? scopes.regionOf(present(terrain.detours.get(until)).header) : [],
    );
    const traits = {
      awaits,
      detours,
      isWaiting: isWaiting(window, shortWait),
      undecided: frontier && undecidedIn(frontier.window),
    };

    const packing = new Packing(terrain, window, options.controlChaining);
    const { cycle } = packing;
    const blocks = packing.run(this.#priorities).flatMap(({ operation, block }) => (operation ? block : []));
    const outcomes = outcomesOf(window, options.threshold, terrain.workshop);
    const guards = cycle.firstOf(outcomes.map(({ cases }) => cases));
    const ways = zip(outcomes, guards).map(([{ cases, window: rest }, guard]): Way => {
      for (const step of this.#fetch(rest, scopeAt))
        cues.push({ ...step, guard: cycle.guardOf(cases), position: cycle.issues.length });
      const result = resultOf(rest);
      return result ? { kind: "return", guard, ...result } : { kind: "goto", guard, ...cross(rest, terrain) };
    });
    const regions = new Set((blocks.length > 0 ? blocks : [oldest]).map((block) => scopes.regionOf(block)));
    return { block: blocks[0] ?? oldest, instances: cycle.instances(), cues, ...traits, ways, regions, consulted };
  }

  #open(scopeAt: (block: Block) => Scope): { window: Window; steps: Step[] } {
    const entry = entryOf(this.terrain.process);
    const slots = entry.parameters.map(newSlot);
    const main: Thread = { tasks: [], arcs: [], promises: [], strand: Symbol() };
    const signals = new Map(slots.map((slot) => [slot, { operand: slot.value }]));
    const window: Window = { threads: [main], signals, conditions: [] };
    new Fetch(this.terrain, window, scopeAt).unfold(main, entry, TRUE, slots);
    const steps = this.#fetch(window, scopeAt);
    return { window, steps };
  }

  /** Finishing a loop may free tasks that were holding the window back, so it goes on until nothing moves. */
  #fetch(window: Window, scopeAt: (block: Block) => Scope): Step[] {
    const fetch = new Fetch(this.terrain, window, scopeAt);
    do tidy(window, this.terrain.workshop);
    while (fetch.run());
    return fetch.steps;
  }
}

/** What the machine returns, if nothing else is left to do. */
function resultOf(window: Window): { value?: Operand } | undefined {
  const { tasks, arcs, until } = present(window.threads[0]);
  const [arc, another] = arcs;
  if (until || window.awaits || tasks.length > 0 || !arc || arc.edge || another) return undefined;
  const [signal] = arc.inputs.map((input) => present(signalOf(window, input)));
  return !signal || momentOf(signal) ? { value: signal?.operand } : undefined;
}
