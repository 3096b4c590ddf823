import type { Guard } from "../guard.js";
import { isOpcode, type Opcode } from "../opcodes.js";
import type { Operand, Value } from "../values.js";
import type { Element } from "./element.js";
import type { Process } from "./module.js";
import type { Channel, DataObject, Memory, Port, Signal, Storage, Variable } from "./storage.js";

interface Common extends Element {
  operands: Operand[];
}

interface Conditional extends Common {
  /** Whether it has one more operand, the last, and does nothing unless that is 1. If-conversion makes these. */
  readonly isConditional?: boolean;
}

/** An operation from the table of opcodes. */
export interface Computation extends Common {
  opcode: Opcode;
  readonly result: Value;
}

/** A pointer to the first byte of an object. */
export interface Address extends Common {
  readonly opcode: "address";
  readonly storage: DataObject;
  readonly result: Value;
}

/** Reads whole bytes through a pointer, which is a multiple of `alignment`. Outside its object it gives 0. */
export interface Peek extends Common {
  readonly opcode: "peek";
  readonly alignment: number;
  readonly result: Value;
}

/** Writes its second operand through a pointer. Outside its object it does nothing. */
export interface Poke extends Common {
  readonly opcode: "poke";
  readonly alignment: number;
  readonly result?: undefined;
}

/** Reads the word at an index. */
export interface Load extends Common {
  readonly opcode: "load";
  readonly storage: Memory;
  readonly result: Value;
}

/** Writes its second operand at an index. */
export interface Store extends Conditional {
  readonly opcode: "store";
  readonly storage: Memory;
  readonly result?: undefined;
}

export interface Read extends Common {
  readonly opcode: "read";
  readonly storage: Variable | Port | Signal;
  readonly result: Value;
}

export interface Write extends Conditional {
  readonly opcode: "write";
  readonly storage: Variable | Port | Signal;
  readonly result?: undefined;
}

/** Runs another process to its end. */
export interface Call extends Common {
  readonly opcode: "call";
  readonly callee: Process;
  readonly result?: Value;
}

/** Starts another process as a thread, once its last run has ended, and goes on. */
export interface Split extends Common {
  readonly opcode: "split";
  readonly callee: Process;
  readonly result?: undefined;
}

/** Blocks until a thread is not running, and gives the result of its last run. */
export interface Join extends Common {
  readonly opcode: "join";
  readonly callee: Process;
  readonly result?: Value;
}

/** Blocks until a channel has room, and puts its operand in. */
export interface Send extends Common {
  readonly opcode: "send";
  readonly storage: Channel;
  readonly result?: undefined;
}

/** Blocks until a channel has a word, and takes the oldest out. */
export interface Receive extends Common {
  readonly opcode: "receive";
  readonly storage: Channel;
  readonly result: Value;
}

/** Whether a `send` or a `receive` would go ahead now. The answer depends on how fast the threads run. */
export interface Poll extends Common {
  readonly opcode: "can_send" | "can_receive";
  readonly storage: Channel;
  readonly result: Value;
}

/** Where threads meet. It keeps its order with every other effect, and any storage may change while it blocks. */
export type Exchange = Split | Join | Send | Receive | Poll;

/** Prints, in simulation only. The format is C's, one character to a byte, with no `%s` and no length modifiers. */
export interface Print extends Conditional {
  readonly opcode: "print";
  readonly format: string;
  readonly result?: undefined;
}

/**
 * The first operand whose guard holds; the last has none. Only a machine has merges: they stand for the parameters of
 * a block that is entered in the middle of a state.
 */
export interface Merge extends Common {
  readonly opcode: "merge";
  readonly guards: readonly Guard[];
  readonly result: Value;
}

export type Operation =
  Computation | Address | Peek | Poke | Load | Store | Read | Write | Call | Exchange | Print | Merge;

export function isComputation(operation: Operation): operation is Computation {
  return isOpcode(operation.opcode);
}

const exchangeOpcodes = new Set(["split", "join", "send", "receive", "can_send", "can_receive"]);
const effectOpcodes = new Set([...exchangeOpcodes, "poke", "store", "write", "call", "print"]);

export function isExchange(operation: Operation): operation is Exchange {
  return exchangeOpcodes.has(operation.opcode);
}

/** Whether running the operation can be seen other than through its result. */
export function hasSideEffect({ opcode }: Operation): boolean {
  return effectOpcodes.has(opcode);
}

/** Whether other processes may run before the operation ends, and so touch storage that it does not name. */
export function letsOthersRun(operation: Operation): boolean {
  return operation.opcode === "call" || isExchange(operation);
}

/**
 * Whether an exchange may be in the cycle of an effect that comes before it. A state that blocks does nothing at all,
 * and so must not hold back what another thread may be waiting for.
 */
export function mayFollowAtOnce(earlier: Operation, later: Exchange): boolean {
  const { opcode } = earlier;
  if (!hasSideEffect(earlier) || opcode === "can_send" || opcode === "can_receive") return true;
  if (opcode === "call" || namedBy(earlier) === namedBy(later)) return false;
  return opcode === "receive" || opcode === "join" || later.opcode === "split";
}

/** What must be 1 for a conditional effect to take place. */
export function conditionOf(operation: Operation): Operand | undefined {
  return "isConditional" in operation && operation.isConditional ? operation.operands.at(-1) : undefined;
}

/** An operation's operands without its condition. */
export function argumentsOf(operation: Operation): Operand[] {
  return conditionOf(operation) ? operation.operands.slice(0, -1) : operation.operands;
}

/** A copy of an effect with another condition, or with none. */
export function withCondition<Effect extends Store | Write | Print>(
  effect: Effect,
  condition: Operand | undefined,
): Effect {
  const operands = [...argumentsOf(effect), ...(condition ? [condition] : [])];
  return { ...effect, operands, isConditional: condition !== undefined };
}

export function mayBeConditional(operation: Operation): operation is Store | Write | Print {
  return operation.opcode === "store" || operation.opcode === "write" || operation.opcode === "print";
}

/** The storage that an operation names. Pointer accesses name none; points-to analysis finds theirs. */
export function storageOf(operation: Operation): Storage | undefined {
  return "storage" in operation ? operation.storage : undefined;
}

/** Whether an operation runs a process, whose parameters are its operands. */
export function isStart(operation: Operation): operation is Call | Split {
  return operation.opcode === "call" || operation.opcode === "split";
}

/** The storage or the process that an operation names. */
export function namedBy(operation: Operation): Storage | Process | undefined {
  return "callee" in operation ? operation.callee : storageOf(operation);
}

/** A copy of an operation on other operands, with `rename` giving the copy's result. */
export function copyOperation(operation: Operation, operands: Operand[], rename: (result: Value) => Value): Operation {
  if (operation.opcode === "call" || operation.opcode === "join")
    return { ...operation, operands, result: operation.result && rename(operation.result) };
  return operation.result ? { ...operation, operands, result: rename(operation.result) } : { ...operation, operands };
}
