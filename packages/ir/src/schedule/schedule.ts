import type { Element } from "../behaviour/element.js";
import type { Block, Module, Process } from "../behaviour/module.js";
import type { Operation } from "../behaviour/operations.js";
import { Threads } from "../behaviour/threads.js";
import { present } from "../diagnostics.js";
import type { FlowGraph } from "../flow.js";
import { conditionsOf, type Guard } from "../guard.js";
import type { Operand, Value } from "../values.js";

/** When a module's operations run: a state machine for each of its processes. */
export interface Schedule {
  readonly form: "schedule";
  readonly module: Module;
  machines: Machine[];
}

/**
 * Unlike a process, a machine may define one value in many places: a value is whatever an instance or a move last gave
 * it. No transition leads to the first state, and nothing redefines a parameter.
 */
export interface Machine {
  readonly process: Process;
  readonly clock: string;
  readonly parameters: readonly Value[];
  states: State[];
}

/**
 * One clock cycle. Within it a value means one thing: it is defined at most once, and not after it is read. While an
 * exchange of it blocks, it does nothing, and what is in flight stands still.
 */
export interface State extends Element {
  name: string;
  /** The state stalls until this process, which the state before it may have called, has returned. */
  awaits?: Process;
  /**
   * The block that the process enters just as the machine enters this state. A machine that does not test each branch
   * in turn names these blocks, so that the checker knows where to bring the process. It then needs one in every loop.
   */
  enters?: Block;
  /** For a machine whose states begin in the middle of blocks: how the checker is to bring the process along. */
  cues?: Cue[];
  /** Conditions on which cues have already taken the process on, and which the machine has yet to act on. */
  undecided?: Value[];
  instances: Instance[];
  /** The first whose guard holds is taken. The last one's always does. */
  transitions: Transition[];
}

/**
 * Takes the process into a block, on the paths on which its guard holds and the process's branch leads there. Cues are
 * no hardware, and a wrong one can only make the checker refuse the machine.
 */
export interface Cue {
  readonly block: Block;
  readonly guard: Guard;
  /** How many of the state's instances come before it. */
  readonly position: number;
  /** It moves the thread that ends at this block, and not the process's main one. */
  readonly thread?: Block;
  /** What lies between `block` and this one is left to a thread of its own, while the process goes on from here. */
  readonly skipsTo?: Block;
}

/** One issue of an operation. An operation may have many: on several paths, speculated, or of different iterations. */
export interface Instance {
  /** The source itself, or a copy of it on the machine's own values. */
  readonly operation: Operation;
  /** An operation of the process. A merge is its own source. */
  readonly source: Operation;
  /** How many iterations it runs ahead of the oldest one in its state. */
  readonly iteration: number;
  /** Unless this holds, the instance has no effect and its result is unspecified. */
  readonly guard: Guard;
  /** Its result arrives this many states later, whichever transitions are taken, and is then held until it is read. */
  readonly latency: number;
  /** Which of its limited units or ports it takes, if the scheduler has chosen that. */
  readonly unit?: number;
}

export type Transition = Goto | Finish;

export interface Goto {
  readonly kind: "goto";
  readonly guard: Guard;
  target: State;
  /** Made all at once. Moving a value that is in flight gives its flight another name. */
  moves: Move[];
  /** Whether its clock edge is that of a wait in the process. */
  readonly waits?: boolean;
}

export interface Finish {
  readonly kind: "return";
  readonly guard: Guard;
  readonly value?: Operand;
}

export interface Move {
  readonly destination: Value;
  readonly source: Operand;
}

export function firstStateOf(machine: Machine): State {
  return present(machine.states[0], `a state in ${machine.process.name}`);
}

export function gotosOf(state: State): Goto[] {
  return state.transitions.filter((transition) => transition.kind === "goto");
}

/** Finds the thread that a state runs in. */
export function threadsOfStates({ module, machines }: Schedule): (state: State) => Process {
  const threads = new Threads(module);
  const found = new Map(machines.flatMap(({ process, states }) => states.map((it) => [it, threads.of(process)])));
  return (state) => present(found.get(state), "a state of this schedule");
}

/** Under fixed timing, a machine's first state takes no cycle: the hardware powers up as if it had just left it. */
export function powerUpOf({ module }: Schedule, machine: Machine): Goto | undefined {
  return module.signature.stepping?.timing === "fixed" ? gotosOf(firstStateOf(machine))[0] : undefined;
}

/** The values that a machine gets without running a state: its parameters, and what it powers up with. */
export function loadedFromOutside(schedule: Schedule, machine: Machine): Value[] {
  return [...machine.parameters, ...(powerUpOf(schedule, machine)?.moves ?? []).map(({ destination }) => destination)];
}

export function stateFlowOf(machine: Machine): FlowGraph<State> {
  return { entry: firstStateOf(machine), successors: (state) => gotosOf(state).map(({ target }) => target) };
}

export function instancesOf(machine: Machine): Instance[] {
  return machine.states.flatMap(({ instances }) => instances);
}

/** An instance's own guard, and those of a merge. */
export function guardsOf({ guard, operation }: Instance): Guard[] {
  return operation.opcode === "merge" ? [guard, ...operation.guards] : [guard];
}

/** What an instance reads: its guards' conditions and its operands. */
export function inputsOf(instance: Instance): Operand[] {
  return [...guardsOf(instance).flatMap(conditionsOf), ...instance.operation.operands];
}

/** What a state's transitions must know in its cycle: their conditions and the result. Moves can wait for a value. */
export function decisionsOf({ transitions }: State): Operand[] {
  return transitions.flatMap((transition) => [
    ...conditionsOf(transition.guard),
    ...(transition.kind === "return" && transition.value ? [transition.value] : []),
  ]);
}

export function cuedConditions({ cues = [] }: State): Operand[] {
  return cues.flatMap(({ guard }) => conditionsOf(guard));
}

/** Finds the operand that becomes a value after a transition. */
export function sourcesAcross({ moves }: Goto): (value: Value) => Operand {
  const sources = new Map(moves.map(({ destination, source }) => [destination, source]));
  return (value) => sources.get(value) ?? value;
}
