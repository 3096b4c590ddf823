import {
  always,
  entryOf,
  isAlways,
  isWait,
  present,
  when,
  zip,
  type Block,
  type Edge,
  type Guard,
  type Location,
  type Machine,
  type Operand,
  type Operation,
  type Process,
  type State,
  type Transition,
} from "@wavestep/ir";
import type { Action, Frame, Pause, Runner, Slot } from "./frame.js";

/** A block or a state, ready to run. */
interface Stage {
  readonly location: Location;
  readonly operations: readonly Operation[];
  readonly actions: readonly Action[];
  readonly exits: readonly Exit[];
}

interface Exit {
  readonly way?: Edge | Transition;
  readonly isTaken: () => boolean;
  readonly move?: Action;
  /** The index of the next stage. There is none at a return. */
  readonly target?: number;
  readonly waits?: boolean;
  readonly result?: Slot;
}

/** Told of each block or state that has run, and of the way by which it was left. */
export type Observer = (location: Location, way: Edge | Transition | undefined) => void;

/** A process or a machine, and how far it has come. */
export class Routine implements Runner {
  result: bigint | undefined;
  readonly #parameters: readonly Slot[];
  readonly #stages: readonly Stage[];
  #stage: Stage | undefined;
  #position = 0;

  constructor(
    code: Process | Machine,
    readonly frame: Frame,
    private readonly observe: Observer,
  ) {
    this.#parameters = ("states" in code ? code : entryOf(code)).parameters.map((value) => frame.slot(value));
    this.#stages = "states" in code ? stagesOfMachine(code, frame) : stagesOfProcess(code, frame);
  }

  get isRunning(): boolean {
    return this.#stage !== undefined;
  }

  /** The operation that it will run next. */
  get operation(): Operation | undefined {
    return this.#stage?.operations[this.#position];
  }

  start(operands: readonly bigint[]): void {
    for (const [slot, bits] of zip(this.#parameters, operands)) slot.bits = bits;
    this.#stage = this.#stages[0];
  }

  resume(): Pause | undefined {
    while (this.#stage) {
      const { actions, exits, location } = this.#stage;
      for (let action = actions[this.#position]; action; action = actions[++this.#position]) {
        const outcome = action();
        if (outcome === "waiting" || outcome === "blocked") return outcome;
      }
      const exit = present(exits.find(({ isTaken }) => isTaken()));
      this.observe(location, exit.way);
      exit.move?.();
      this.#position = 0;
      this.#stage = exit.target === undefined ? undefined : this.#stages[exit.target];
      if (!this.#stage) this.result = exit.result?.bits;
      if (exit.waits) return "waiting";
    }
    return undefined;
  }
}

function indices<T>(items: readonly T[]): Map<T, number> {
  return new Map(items.map((item, index) => [item, index]));
}

function returning(value: Operand | undefined, guard: Guard, frame: Frame): Exit {
  return { isTaken: frame.test(guard), result: value && frame.slot(value) };
}

function stagesOfProcess({ blocks }: Process, frame: Frame): Stage[] {
  const targets = indices<Block>(blocks);
  return blocks.map(({ operations, terminator }) => ({
    location: terminator.location,
    operations,
    actions: operations.map((operation) => frame.compile(operation)),
    exits:
      terminator.kind === "return"
        ? [returning(terminator.value, always, frame)]
        : terminator.edges.map((edge) => ({
            way: edge,
            isTaken: frame.test(edge.condition ? when(edge.condition) : always),
            move: frame.parallelMove(zip(edge.target.parameters, edge.arguments)),
            target: targets.get(edge.target),
            waits: isWait(edge),
          })),
  }));
}

function stagesOfMachine({ states }: Machine, frame: Frame): Stage[] {
  const targets = indices<State>(states);
  return states.map(({ location, instances, transitions }) => ({
    location,
    operations: instances.map(({ operation }) => operation),
    actions: instances.map(({ operation, guard }): Action => {
      const [action, holds] = [frame.compile(operation), frame.test(guard)];
      return isAlways(guard) ? action : () => holds() && action();
    }),
    exits: transitions.map((transition) => {
      if (transition.kind === "return")
        return { way: transition, ...returning(transition.value, transition.guard, frame) };
      const move = frame.parallelMove(transition.moves.map(({ destination, source }) => [destination, source]));
      const { guard, target, waits } = transition;
      return { way: transition, isTaken: frame.test(guard), move, target: targets.get(target), waits };
    }),
  }));
}
