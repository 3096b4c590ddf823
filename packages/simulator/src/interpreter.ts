import {
  always,
  entryOf,
  getOrInsert,
  isAlways,
  present,
  when,
  zip,
  type Block,
  type Edge,
  type Guard,
  type Location,
  type Machine,
  type Module,
  type Operand,
  type Process,
  type Schedule,
  type State,
  type Transition,
} from "@wavestep/ir";
import { defaultMaxCycles, endlessError, type Call, type Outcome, type RunOptions } from "./calls.js";
import { Frame, type Action, type Routine, type Slot } from "./frame.js";
import { World } from "./world.js";

/** A block or a state, ready to run. */
interface Step {
  readonly location: Location;
  readonly actions: readonly Action[];
  readonly exits: readonly Exit[];
}

interface Exit {
  readonly way?: Edge | Transition;
  readonly isTaken: () => boolean;
  readonly move?: Action;
  /** The index of the next step. There is none at a return. */
  readonly target?: number;
  readonly result?: Slot;
}

/** Behaviour has no cycles, and before it is cleaned up it has a few blocks for each cycle that it will take. */
const blocksPerCycle = 4;

/**
 * Runs a behaviour or a schedule. A legal schedule never reads a result in flight, so each is written at its issue,
 * and a call runs at once; both give the values and the cycles that the hardware will.
 */
export function interpret(design: Module | Schedule, calls: readonly Call[], options: RunOptions): Outcome[] {
  const isTimed = design.form === "schedule";
  const module = isTimed ? design.module : design;
  const budget = (options.maxCycles ?? defaultMaxCycles) * (isTimed ? 1 : blocksPerCycle);
  const world = new World(module);
  const routines = new Map<Process, Routine>();
  let spent = 0;

  const compile = (process: Process): Routine => {
    const frame = new Frame(world, routineOf, options);
    const machine = isTimed ? design.machines.find((candidate) => candidate.process === process) : undefined;
    const parameters = (machine ?? entryOf(process)).parameters.map((value) => frame.slot(value));
    const steps = machine ? stepsOfMachine(machine, frame) : stepsOfProcess(process, frame);
    return (operands) => {
      for (const [slot, bits] of zip(parameters, operands)) slot.bits = bits;
      for (let step = present(steps[0]); ;) {
        if (++spent > budget) throw endlessError(`${budget} ${isTimed ? "cycles" : "blocks"}`, step.location);
        for (const action of step.actions) action();
        const exit = present(step.exits.find(({ isTaken }) => isTaken()));
        if (exit.way) options.onTaken?.(exit.way);
        if (exit.target === undefined) return exit.result?.bits;
        exit.move?.();
        step = present(steps[exit.target]);
      }
    };
  };
  const routineOf = (process: Process): Routine => getOrInsert(routines, process, () => compile(process));

  return calls.map((call) => {
    spent = 0;
    const outcome = world.call(call, routineOf(module.top));
    return isTimed ? { ...outcome, cycles: spent } : outcome;
  });
}

function indices<T>(items: readonly T[]): Map<T, number> {
  return new Map(items.map((item, index) => [item, index]));
}

function returning(value: Operand | undefined, guard: Guard, frame: Frame): Exit {
  return { isTaken: frame.test(guard), result: value && frame.slot(value) };
}

function stepsOfProcess({ blocks }: Process, frame: Frame): Step[] {
  const targets = indices<Block>(blocks);
  return blocks.map(({ operations, terminator }) => ({
    location: terminator.location,
    actions: operations.map((operation) => frame.compile(operation)),
    exits:
      terminator.kind === "return"
        ? [returning(terminator.value, always, frame)]
        : terminator.edges.map((edge) => ({
            way: edge,
            isTaken: frame.test(edge.condition ? when(edge.condition) : always),
            move: frame.parallelMove(zip(edge.target.parameters, edge.arguments)),
            target: targets.get(edge.target),
          })),
  }));
}

function stepsOfMachine({ states }: Machine, frame: Frame): Step[] {
  const targets = indices<State>(states);
  return states.map(({ location, instances, transitions }) => ({
    location,
    actions: instances.map(({ operation, guard }): Action => {
      const [action, holds] = [frame.compile(operation), frame.test(guard)];
      return isAlways(guard) ? action : () => holds() && action();
    }),
    exits: transitions.map((transition) => {
      if (transition.kind === "return")
        return { way: transition, ...returning(transition.value, transition.guard, frame) };
      const move = frame.parallelMove(transition.moves.map(({ destination, source }) => [destination, source]));
      return { way: transition, isTaken: frame.test(transition.guard), move, target: targets.get(transition.target) };
    }),
  }));
}
