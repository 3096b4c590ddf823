import { demand, formatLocation, getOrInsert, present, WavestepError, zip, type Location } from "@wavestep/ir";
import { Transcript } from "@wavestep/simulator";
import { resultOf } from "../check/expressions.js";
import { checkConnections } from "../check/flow.js";
import {
  isForeign,
  portsOf,
  statementsOf,
  type Call,
  type Edge,
  type Event,
  type Expression,
  type Node,
} from "../check/program.js";
import { describeType, isAssignable, type Type } from "../check/types.js";
import type { Activation, Context, Thread } from "./activation.js";
import { Channels } from "./channels.js";
import { Compiler, type Code, type Services, type Step } from "./compile.js";
import { runForeign, type ForeignModule } from "./foreign.js";
import { Lifetimes, spawn } from "./lifetimes.js";
import { blank, converter, ModulePointer, type Value } from "./values.js";

export interface EngineOptions {
  readonly foreign?: readonly ForeignModule[];
  /** The most nodes that one run may execute. */
  readonly maxSteps?: number;
  /** The option that raises that limit. */
  readonly limitName?: string;
  /** Told of each thread that is ended by another's exit. */
  readonly onKill?: (thread: Thread) => void;
}

const defaultMaxSteps = 100_000_000;
/** After this many nodes a thread lets the others run, so that it can poll what they write. */
const timeSlice = 1000;

/** The execution engine of §3.5.2. In each round it runs every thread that can, and then evaluates every event. */
export class Engine implements Services {
  readonly channels = new Channels();
  readonly transcript = new Transcript();
  readonly compiler = new Compiler(this);
  readonly lifetimes: Lifetimes;
  /** The modules that the outside keeps active. */
  readonly held = new Set<Activation>();
  isIdle = false;
  steps = 0;
  /** On an event, or at a join. */
  stalled: Thread[] = [];
  #ready: Thread[] = [];
  /** A function that has just been called, or the caller that it has returned to. */
  #successor: Thread | undefined;
  readonly #steps = new Map<Node, readonly Step[]>();
  readonly #codes = new Map<Expression, Code>();

  constructor(private readonly options: EngineOptions) {
    this.lifetimes = new Lifetimes(this.compiler, options.onKill);
  }

  nextBirth(): number {
    return this.lifetimes.nextBirth();
  }

  start(threads: readonly Thread[]): void {
    this.#ready.push(...threads);
  }

  /** Runs until all threads have stalled. Unless it `mayIdle`, it stops before `idle` would be true. */
  settle(mayIdle: boolean, isOver: () => boolean = () => false): void {
    while (!isOver()) {
      this.#runReady(isOver);
      if (isOver() || this.evaluateEvents() || this.#ready.length > 0) continue;
      if (!mayIdle) return;
      this.isIdle = true;
      const hasWoken = this.evaluateEvents();
      this.isIdle = false;
      if (!hasWoken) return;
    }
  }

  /** Gives whether anything has come of them. */
  evaluateEvents(): boolean {
    const [{ changes }, before] = [this.channels, this.stalled.filter(({ frame }) => frame.isActive)];
    const woken = new Set(before.filter((thread) => this.#mayGoOn(thread)));
    this.stalled = before.filter((thread) => !woken.has(thread) && thread.frame.threads.has(thread));
    for (const thread of woken) {
      if (thread.awaited) this.#enter(thread, thread.awaited.target);
      else thread.position = 1;
      this.#ready.push(thread);
    }
    return woken.size > 0 || this.channels.changes > changes;
  }

  deadlock(): WavestepError {
    const places = this.stalled.map(({ frame, node, awaited }) => {
      const { location } = awaited?.event ?? node;
      const cause = awaited?.event ? `for \`( ${awaited.event.text} )` : `at the join ${node.label}`;
      return { location, text: `${frame.unit.name} waits ${cause} (${formatLocation(location)})` };
    });
    const listed = [...new Set(places.map(({ text }) => text))].join(", ");
    return new WavestepError(`the threads are in a deadlock: ${listed}`, places[0]?.location);
  }

  call(call: Call, caller: Thread, values: readonly Value[], temporary: number): boolean {
    caller.temporaries[temporary] = blank(call.type);
    this.#successor = this.#startFunction(call, caller, values, (result) => {
      caller.temporaries[temporary] = result;
      this.#successor = caller;
    });
    return this.#successor !== undefined;
  }

  callAtOnce(call: Call, context: Context, values: readonly Value[]): Value {
    let [result, hasReturned] = [blank(call.type), false];
    const thread = this.#startFunction(call, context, values, (value) => ([result, hasReturned] = [value, true]));
    if (!thread) return result;
    const outer = [this.#ready, this.stalled] as const;
    [this.#ready, this.stalled] = [[thread], []];
    this.settle(false, () => hasReturned);
    demand(hasReturned, "a function that an event or an initial value calls cannot wait", call.location);
    [this.#ready, this.stalled] = outer;
    return result;
  }

  /** With a nil operand, the result is nil and the function is not called. */
  #startFunction(
    call: Call,
    { frame }: Context,
    [pointer, ...values]: readonly Value[],
    finish: (result: Value) => void,
  ): Thread | undefined {
    if (!(pointer instanceof ModulePointer) || values.includes(undefined)) return undefined;
    const { module, scope } = pointer;
    const type = resultOf(module, values.length, call.location);
    const adjust = (value: Value, from: Type, to: Type): Value => {
      if (call.callee.kind === "module") return value;
      if (to.kind === "nil") return undefined;
      demand(
        isAssignable(from, to),
        `a call of ${module.name} gives ${describeType(from)} for ${describeType(to)}`,
        call.location,
      );
      return converter(from, to)(value);
    };
    const ports = zip(portsOf(module), call.operands).map(([port, operand], place) => ({
      value: adjust(values[place], operand.type, port.type),
    }));
    const activation = this.lifetimes.allocate(module, scope, frame, ports);
    const thread = present(this.lifetimes.populate(activation, module)[0]);
    activation.onEnd = () => finish(adjust(thread.frame.cellOf(present(module.result)).value, type, call.type));
    return thread;
  }

  #runReady(isOver: () => boolean): void {
    for (const first of this.#ready.splice(0)) {
      const end = this.steps + timeSlice;
      for (let thread: Thread | undefined = first; thread?.frame.isActive && !isOver();) {
        if (this.steps >= end) {
          this.#ready.push(thread);
          break;
        }
        const goesOn = this.#execute(thread);
        thread = goesOn ? thread : this.#successor;
        this.#successor = undefined;
      }
    }
  }

  /** Runs a thread's node, and gives whether the thread can go straight on. */
  #execute(thread: Thread): boolean {
    const [{ node, frame }, { maxSteps = defaultMaxSteps, limitName = "--max-steps" }] = [thread, this.options];
    if (++this.steps > maxSteps)
      demand(
        false,
        `the system did not end within ${maxSteps} nodes, and was still running here; ${limitName} raises the limit`,
        node.location,
      );
    const steps = getOrInsert(this.#steps, node, () => statementsOf(node).flatMap((it) => this.compiler.statement(it)));
    for (let step = steps[thread.position]; step; step = steps[thread.position]) {
      thread.position++;
      if (step(thread)) return false;
    }
    if (node.kind === "exit") {
      frame.threads.delete(thread);
      this.lifetimes.exit(frame, this.held);
      return false;
    }
    if (node.kind === "join" && thread.position === 0) {
      this.stalled.push(thread);
      return false;
    }
    if (node.kind === "act") this.#activate(node, thread);
    for (const edge of node.kind === "split" ? node.edges.slice(1) : []) {
      const sibling = spawn(frame, node);
      if (this.#follow(sibling, edge)) this.#ready.push(sibling);
    }
    return this.#follow(thread, node.kind === "cnd" ? this.#choose(node, thread) : present(node.edges[0]));
  }

  #choose({ subject, edges }: Extract<Node, { kind: "cnd" }>, thread: Thread): Edge {
    const value = this.#evaluate(subject, thread);
    demand(value !== undefined, "this condition is nil", subject.location);
    return present(edges.find(({ choice }) => choice === undefined || choice === value));
  }

  #activate({ callee, connections, location }: Extract<Node, { kind: "act" }>, thread: Thread): void {
    const pointer = this.#evaluate(callee, thread);
    demand(pointer instanceof ModulePointer, "this pointer to a module is nil", callee.location);
    const { module, scope } = pointer;
    if (callee.kind === "name") checkConnections(module, connections, location);
    const ports = zip(portsOf(module), connections).map(([{ type }, { actual, isCopy }]) => {
      const cell = thread.frame.cellAt(actual);
      return isCopy ? { value: converter(actual.type, type)(cell.value) } : cell;
    });
    if (isForeign(module))
      return runForeign(module, ports, this.options.foreign ?? [], this.#printer(location), location);
    this.start(this.lifetimes.populate(this.lifetimes.allocate(module, scope, thread.frame, ports), module));
  }

  #printer(location: Location): (text: string) => void {
    return (text) => this.transcript.write(text, location);
  }

  #follow(thread: Thread, edge: Edge): boolean {
    if (!edge.event) this.#enter(thread, edge.target);
    else this.stalled.push(Object.assign(thread, { awaited: edge }));
    return !edge.event;
  }

  #enter(thread: Thread, node: Node): void {
    [thread.node, thread.position, thread.awaited] = [node, 0, undefined];
  }

  /** At a join, one thread goes on once no other is on its way there, and the rest end. */
  #mayGoOn(thread: Thread): boolean {
    const { node, awaited, frame } = thread;
    if (awaited) return this.#holds(present(awaited.event), thread);
    if (node.kind !== "join" || !frame.threads.has(thread)) return false;
    const others = [...frame.threads].filter((it) => it !== thread && node.region.has(it.awaited?.target ?? it.node));
    if (others.some((it) => it.node !== node || it.awaited)) return false;
    for (const other of others) frame.threads.delete(other);
    return true;
  }

  #holds({ conditions }: Event, thread: Thread): boolean {
    return conditions.every((condition) => this.#evaluate(condition, thread) === 1n);
  }

  #evaluate(expression: Expression, context: Context): Value {
    return getOrInsert(this.#codes, expression, () => this.compiler.atomic(expression))(context);
  }
}
