import {
  formatLocation,
  getOrInsert,
  isExchange,
  namedBy,
  operationsOf,
  present,
  rootsOf,
  Threads,
  WavestepError,
  type Exchange,
  type Module,
  type Operation,
  type Process,
  type Schedule,
} from "@wavestep/ir";
import { defaultMaxCycles, eachCall, endlessError, type Call, type Outcome, type RunOptions } from "./calls.js";
import { Frame } from "./frame.js";
import { Routine } from "./routine.js";
import { World } from "./world.js";

/** Behaviour has no cycles, and before it is cleaned up it has a few blocks for each cycle that it will take. */
const blocksPerCycle = 4;

/**
 * Runs a behaviour or a schedule. A legal schedule never reads a result in flight, so each is written at its issue,
 * and a call runs at once. Threads take turns, each running until it pauses. That gives the values that the hardware
 * will, and also its cycles if there is one thread and nothing stalls it.
 */
export function interpret(design: Module | Schedule, calls: readonly Call[], options: RunOptions): Outcome[] {
  const run = new Interpreter(design, options);
  if (!run.module.signature.stepping) return eachCall(calls, (call) => run.call(call));
  run.powerUp();
  return calls.map((call) => run.step(call));
}

export class Interpreter {
  readonly module: Module;
  readonly world: World;
  readonly #routines = new Map<Process, Routine>();
  readonly #threads: readonly Routine[];
  readonly #countsCycles: boolean;
  #spent = 0;

  constructor(
    private readonly design: Module | Schedule,
    private readonly options: RunOptions,
  ) {
    this.module = design.form === "schedule" ? design.module : design;
    this.world = new World(this.module);
    this.#threads = new Threads(this.module).all.map((thread) => this.routineOf(thread));
    this.#countsCycles = design.form === "schedule" && !operationsOf(this.module).some(isExchange);
  }

  routineOf(process: Process): Routine {
    return getOrInsert(this.#routines, process, () => {
      const { design, options } = this;
      const machine = design.form === "schedule" ? design.machines.find((it) => it.process === process) : undefined;
      const budget = (options.maxCycles ?? defaultMaxCycles) * (machine ? 1 : blocksPerCycle);
      const frame = new Frame(this.world, (callee) => this.routineOf(callee), options);
      return new Routine(machine ?? process, frame, (location, way) => {
        if (++this.#spent > budget) throw endlessError(`${budget} ${machine ? "cycles" : "blocks"}`, location);
        if (way) options.onTaken?.(way);
      });
    });
  }

  call(call: Call): Outcome {
    const top = this.routineOf(this.module.top);
    this.#spent = 0;
    top.start(this.world.begin(call));
    while (top.isRunning) {
      if (this.#takeTurns(this.#threads)) continue;
      this.#refuseDeadlock();
      return this.world.outcomeOf(call, undefined, true);
    }
    const outcome = this.world.outcomeOf(call, top.result);
    return this.#countsCycles ? { ...outcome, cycles: this.#spent } : outcome;
  }

  /** Takes a stepped design to its first waits. */
  powerUp(): void {
    for (const root of rootsOf(this.module)) this.routineOf(root).start([]);
    this.#runToWaits();
    this.world.updateSignals();
  }

  step(call: Call): Outcome {
    this.world.begin(call);
    this.#runToWaits();
    const outcome = this.world.outcomeOf(call, undefined);
    this.world.updateSignals();
    return outcome;
  }

  #runToWaits(): void {
    this.#spent = 0;
    const roots = rootsOf(this.module).map((root) => this.routineOf(root));
    const busy = new Set(this.#threads);
    while (roots.some((root) => busy.has(root))) this.#takeTurns([...busy], (waiter) => busy.delete(waiter));
  }

  /** Gives whether any of the threads got on. */
  #takeTurns(threads: readonly Routine[], onWait?: (thread: Routine) => void): boolean {
    const places = (): (Operation | undefined)[] => threads.map((thread) => this.#operationOf(thread));
    const [spent, before] = [this.#spent, places()];
    let hasWaited = false;
    for (const thread of threads) {
      if (thread.resume() !== "waiting") continue;
      hasWaited = true;
      onWait?.(thread);
    }
    return hasWaited || this.#spent > spent || places().some((place, index) => place !== before[index]);
  }

  /** Where a thread stands, inside whatever it has called. */
  #operationOf({ operation }: Routine): Operation | undefined {
    const callee = operation?.opcode === "call" ? this.routineOf(operation.callee) : undefined;
    return callee?.isRunning ? this.#operationOf(callee) : operation;
  }

  /** A design that has used up a source only waits for more. */
  #refuseDeadlock(): void {
    const blocked = this.#threads.flatMap((thread) => this.#operationOf(thread) ?? []).filter(isExchange);
    if (blocked.some((it) => it.opcode === "receive" && it.storage.argument !== undefined)) return;
    const describe = (it: Exchange): string => `${it.opcode} on ${namedBy(it)?.name} (${formatLocation(it.location)})`;
    const { location } = blocked.find(({ opcode }) => opcode !== "join") ?? present(blocked[0]);
    throw new WavestepError(`the threads are in a deadlock: ${blocked.map(describe).join(", ")}`, location);
  }
}
