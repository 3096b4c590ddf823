import {
  Builder,
  constant,
  entryOf,
  getOrInsert,
  newValue,
  pointerWidth,
  present,
  type Operand,
  type Process,
} from "@wavestep/ir";
import type { CallArgument } from "../calls.js";
import { readLiteral } from "../literals.js";
import { newProcess } from "../program.js";
import type { Scope } from "../scope.js";
import { layoutOf } from "../types.js";
import { sourceNameOf, type Definition } from "../unit.js";
import type { Declaration } from "./declarations.js";

/** What each operation of wavestep.h may be applied to. */
const subjects: Readonly<Record<string, readonly Declaration["kind"][]>> = {
  receive: ["source", "channel"],
  can_receive: ["source", "channel"],
  send: ["sink", "channel"],
  can_send: ["sink", "channel"],
  read: ["input", "output", "signal"],
  write: ["output", "signal"],
  split: ["thread"],
  join: ["thread"],
};

/** The first process of a `WS_THREAD`, and its function once a split has named that. */
export interface Thread {
  readonly process: Process;
  body?: Definition;
}

/**
 * The pointer that `__ws_split` or `__ws_join` gives. The macro calls it at once, so that Clang converts the arguments
 * and the result as it does for any call.
 */
export interface ThreadHandle {
  readonly thread: Declaration;
  /** The function to split off. A join has none. */
  readonly body?: Definition;
}

export function isHeaderFunction(symbol: string): boolean {
  return ["wait", ...Object.keys(subjects)].some((operation) => symbol === `__ws_${operation}`);
}

/** Reads the arguments of one of the header's functions, and lowers the call. */
export function lowerHeaderCall(scope: Scope, symbol: string): Operand | undefined {
  const { builder, reader, unit, program } = scope;
  const operation = symbol.slice("__ws_".length);
  if (operation === "wait") return void builder.wait();
  reader.expect("(");
  const subject = readSubject(scope, operation);
  reader.accept(",");

  if (!("storage" in subject)) {
    const body = operation === "split" ? readSymbol(scope) : undefined;
    if (operation === "split" && body?.kind !== "function")
      scope.fail("ws_split needs the name of a function that one of the files defines");
    const handle = newValue(subject.name, pointerWidth);
    program.handles.set(handle, { thread: subject, body });
    return handle;
  }

  const { storage, size, signed } = subject;
  if (storage.kind === "channel" && (operation === "can_send" || operation === "can_receive"))
    return builder.poll(operation, storage);
  const pointer = scope.operand(unit.parameterType().type);
  if (operation === "receive" || operation === "read") {
    const word = storage.kind === "channel" ? builder.receive(storage) : builder.read(storage);
    return void builder.poke(pointer, builder.resize(word, 8 * size, signed), 1);
  }
  const word = builder.resize(builder.peek(pointer, 8 * size, 1, storage.name), storage.width);
  return void (storage.kind === "channel" ? builder.send(storage, word) : builder.write(storage, word));
}

/** Reads an argument that names a definition, without taking its address. */
function readSymbol({ reader, unit, program }: Scope): Definition | undefined {
  const { type } = unit.parameterType();
  const symbol = reader.peek().startsWith("@") ? readLiteral(reader, type).symbol : undefined;
  return symbol === undefined ? undefined : program.resolve(unit, symbol);
}

function readSubject(scope: Scope, operation: string): Declaration {
  const [definition, kinds] = [readSymbol(scope), present(subjects[operation])];
  const subject = definition && scope.program.declarations.get(definition);
  const needs = `ws_${operation} needs ${kinds.map((kind) => `a WS_${kind.toUpperCase()}`).join(" or ")}`;
  if (!subject) scope.fail(`${needs} that is declared at file scope, by its own name`);
  if (!kinds.includes(subject.kind)) scope.fail(`${needs}, and ${subject.name} is a WS_${subject.kind.toUpperCase()}`);
  return subject;
}

/**
 * Lowers the call of a handle as a split or a join. A record goes to and from a thread as a value, since the caller's
 * copy may change while the thread runs.
 */
export function lowerThreadCall(
  scope: Scope,
  { thread, body }: ThreadHandle,
  given: readonly CallArgument[],
  resultWidth: number | undefined,
): Operand | undefined {
  const { builder, program } = scope;
  const returned = given.find(({ record }) => record?.isResult);
  const width = returned?.record ? 8 * returned.record.type.size : resultWidth;
  const started = getOrInsert(program.threads, thread, (): Thread => ({
    process: newProcess(thread.name, [], width, thread.location),
  }));
  if (!body) {
    const result = builder.joinThread(started.process);
    return returned ? void builder.poke(returned.operand, present(result), returned.alignment) : result;
  }

  const operands = given.flatMap(({ operand, record, alignment }) =>
    record?.isResult ? [] : record ? builder.peek(operand, 8 * record.type.size, alignment, "record") : operand,
  );
  if (!started.body) buildThread(scope, started.process, (started.body = body), given);
  const [first, second] = [started.body, body].map(sourceNameOf);
  if (started.body !== body)
    scope.fail(`the thread ${thread.name} runs ${first}, so ${second} needs a WS_THREAD of its own`);
  builder.splitThread(started.process, operands);
  return resultWidth === undefined ? undefined : constant(0, resultWidth);
}

/** A thread's first process takes values, and calls its function by C's convention. */
function buildThread({ program }: Scope, process: Process, body: Definition, given: readonly CallArgument[]): void {
  const builder = new Builder(process, entryOf(process));
  const parameter = (width: number): Operand => {
    const value = newValue("argument", width);
    entryOf(process).parameters.push(value);
    return value;
  };
  let readResult: (() => Operand) | undefined;
  const operands = given.map(({ operand, record, alignment }) => {
    if (!record) return parameter(operand.width);
    const [width, layout] = [8 * record.type.size, layoutOf(record.type)];
    const pointer = builder.address(program.addObject(`${process.name}.record`, layout, alignment, process.location));
    if (record.isResult) readResult = () => builder.peek(pointer, width, alignment, "result");
    else builder.poke(pointer, parameter(width), alignment);
    return pointer;
  });
  builder.return(builder.call(program.processFor(body), operands, "result") ?? readResult?.());
}
