import { operationsOf, type Module, type Process } from "../behaviour/module.js";
import { isComputation, type Computation, type Load, type Operation, type Store } from "../behaviour/operations.js";
import { isOffModule, type Memory } from "../behaviour/storage.js";
import { Threads } from "../behaviour/threads.js";
import { getOrInsert, maximum } from "../collections.js";
import { demand, present, suggest, WavestepError, type Location } from "../diagnostics.js";
import { isCast, isComparison, isDivision, isShift, opcodes, type Opcode } from "../opcodes.js";
import { constant, indexWidth, isConstant, sameOperand, type Operand } from "../values.js";
import { limits } from "../limits.js";
import { placeOfTiming } from "./load.js";
import { atWidth, multiplexerFigure, type Target } from "./schema.js";

/** What operations compete for: the units of one kind, or the ports of one memory. */
export interface Resource {
  readonly name: string;
  /** How many there are; `Infinity` if nothing limits them. */
  readonly limit: number;
  /** The area of one. A memory's ports cost nothing. */
  readonly cost: number;
  readonly memory?: Memory;
  /** Each thread has units of its own, and its share of a memory's ports. The top's thread is left out. */
  readonly thread?: Process;
}

/** What one operation costs on a target. Times are in nanoseconds. */
export interface Timing {
  /** Undefined for wiring and glue logic, which take no unit. */
  readonly resource?: Resource;
  /** The kind of unit, of the target's, that gives it this timing. */
  readonly kind?: string;
  /** Clock edges between its operands and its result. With 0, other operations may chain after it. */
  readonly latency: number;
  /** The cycles for which it keeps its resource from the next operation. */
  readonly interval: number;
  /** From its operands to its result, or to its first register if it has latency. */
  readonly delay: number;
  /** With latency: how far into the cycle of its arrival the result is ready. */
  readonly outputDelay: number;
  /** Whether it is expected to share its unit. */
  readonly isShareable: boolean;
  /** The part of its delay that allows for the multiplexers of a shared unit. */
  readonly multiplexerDelay: number;
  /** Whether a divider or a memory has registers after its multiplexers, because it does not fit in a cycle with them. */
  readonly isBuffered?: boolean;
  /** For a multiplier of several stages: the widths of the slices that its first stage multiplies. */
  readonly slices?: readonly [number, number];
  /** With latency: registers after its logic, registers before a multi-cycle path, or one step that repeats. */
  readonly structure: "pipeline" | "multi-cycle" | "iterative";
}

/** Some work for a unit. */
export interface UnitJob {
  readonly opcode: Opcode;
  readonly width: number;
  /** Its operands, if they are known. */
  readonly operands?: readonly Operand[];
  /** The kind that must do it. */
  readonly kind?: string;
  readonly location?: Location;
  readonly thread?: Process;
}

const free: Timing = {
  latency: 0,
  interval: 1,
  delay: 0,
  outputDelay: 0,
  isShareable: true,
  multiplexerDelay: 0,
  structure: "pipeline",
};

/** Delays are sums of decimals, so comparisons with the clock forgive rounding. */
const tolerance = 1e-9;

/** A target applied to one design: the single source of timing for schedulers, checkers, binders and controllers. */
export class UnitLibrary {
  /** The part of a cycle that operations may use. */
  readonly budget: number;
  /** In the target's order, but with those for certain constants first. */
  readonly #kinds: readonly [string, Target["kinds"][string]][];
  readonly #threads: Threads | undefined;
  /** For the operations that are not in the top's thread. */
  readonly #threadOf = new Map<Operation, Process>();
  readonly #resources = new Map<Process | undefined, Map<string | Memory, Resource>>();
  /** Any operation may land on a limited unit, so all are timed at the widest of their kind. */
  readonly #widest = new Map<string, number>();
  /** The operations that each limited pool or memory may have to serve. */
  readonly #clients = new Map<string | Memory, number>();
  /** The limited units that some operation passes within a cycle. */
  readonly #combinational = new Set<Resource | undefined>();
  readonly #timings = new Map<Operation, Timing>();

  constructor(
    readonly target: Target,
    module?: Module,
  ) {
    this.budget = target.clock - target.overhead;
    this.#kinds = Object.entries(target.kinds).sort(([, a], [, b]) => Number(!a.constants) - Number(!b.constants));
    const { overhead, glueDelay, memory } = target;
    const least = Math.max(glueDelay + atWidth(memory.delay, 1), memory.outputDelay);
    if (this.budget <= 0 || (target.chaining && !this.fits(least))) {
      const needed = Number((overhead + least).toFixed(3));
      throw new WavestepError(
        `a clock of ${target.clock} ns is too short: ${target.name} needs ${needed} ns`,
        placeOfTiming(target),
      );
    }
    this.#threads = module && new Threads(module);
    for (const process of module?.processes ?? []) {
      const thread = this.#threads?.of(process);
      if (thread && thread !== module?.top) for (const it of operationsOf(process)) this.#threadOf.set(it, thread);
    }
    const count = (server: string | Memory): unknown => this.#clients.set(server, (this.#clients.get(server) ?? 0) + 1);
    for (const operation of module ? operationsOf(module) : []) {
      if (operation.opcode === "load" || operation.opcode === "store") count(operation.storage);
    }
    const operations = module ? operationsOf(module).filter(isComputation).filter(needsUnit) : [];
    for (const operation of operations) {
      const able = this.#ableKinds(operation);
      for (const kind of able) this.#widest.set(kind, Math.max(this.#widest.get(kind) ?? 0, widthOf(operation)));
      new Set(able.map((kind) => this.#poolOf(kind))).forEach(count);
    }
    const contenders = Object.keys(target.units).length > 0 ? operations : [];
    for (const { resource, latency } of contenders.flatMap((operation) => this.choices(operation))) {
      if (latency === 0) this.#combinational.add(resource);
    }
  }

  /**
   * Limited units chain only in the target's order of kinds, or else their multiplexers could form a loop. This is a
   * unit's place in that order. It has none if it is unlimited, or if nothing passes through it within a cycle.
   */
  chainingRank({ resource, latency }: Pick<Timing, "resource" | "latency">): number | undefined {
    if (!resource || resource.memory || resource.limit === Infinity) return undefined;
    const rank = [...this.#kinds.map(([name]) => name), "alu"].indexOf(resource.name);
    return rank >= 0 && (latency === 0 || this.#combinational.has(resource)) ? rank : undefined;
  }

  /** Whether a chain of this delay settles within one cycle. */
  fits(delay: number): boolean {
    return delay <= this.budget + tolerance;
  }

  timing(operation: Operation): Timing {
    return getOrInsert(this.#timings, operation, () => {
      if (operation.opcode === "load" || operation.opcode === "store") return this.#accessTiming(operation);
      if (operation.opcode === "call") return { ...free, latency: 1 };
      if (operation.opcode === "merge" || operation.opcode === "receive") return this.glue;
      if (!isComputation(operation) || isWiring(operation)) return free;
      if (needsUnit(operation)) return present(this.choices(operation)[0]);
      const { chaining, testDelay = 0 } = this.target;
      const isTest = chaining && (operation.opcode === "match" || isComparison(operation.opcode));
      return { ...free, delay: Math.max(this.glue.delay, isTest ? atWidth(testDelay, widthOf(operation)) : 0) };
    });
  }

  /** The timing of a selection or of 1-bit logic. */
  get glue(): Timing {
    return { ...free, delay: this.target.chaining ? this.target.glueDelay : 0 };
  }

  /**
   * An operation's timing on each kind of unit that could run it, its own first. Its attribute `unit` may name the
   * kind.
   */
  choices(operation: Operation): Timing[] {
    if (!isComputation(operation) || !needsUnit(operation)) return [this.timing(operation)];
    const { opcode, attributes: { unit } = {}, location } = operation;
    return this.unitChoices({
      opcode,
      operands: operation.operands,
      width: widthOf(operation),
      kind: unit === undefined ? unit : `${unit}`,
      location,
      thread: this.#threadOf.get(operation),
    });
  }

  /** A kind that the limits name comes first, and one that is limited to 0 is left out. */
  unitChoices(job: UnitJob): Timing[] {
    const { opcode, kind, location } = job;
    const { kinds, units, name } = this.target;
    const able = this.#ableKinds(job);
    const suits =
      kind === undefined || able.includes(kind) || (Object.hasOwn(kinds, kind) && kinds[kind]?.operations.length === 0);
    if (!suits) throw new WavestepError(`no unit of kind "${kind}" runs ${opcode}; ${suggest(kind, able)}`, location);
    const candidates =
      kind === undefined ? [...able.filter((it) => it in units), ...able.filter((it) => !(it in units))] : [kind];
    const [first] = candidates;
    demand(first !== undefined, `no unit of the target ${name} runs ${opcode}`, location);
    const allowed = candidates.filter((it) => units[this.#poolOf(it)] !== 0);
    const pool = this.#poolOf(first);
    demand(allowed.length > 0, `this ${opcode} needs a unit of kind ${pool}, but the limit is ${pool}=0`, location);
    return allowed.map((it) => {
      const timing = this.#unitTiming(job, it);
      if (timing.latency <= limits.latency) return timing;
      const reason = `on the target ${name}, this ${opcode} takes ${timing.latency} cycles`;
      throw new WavestepError(`${reason}, more than the limit of ${limits.latency}`, location);
    });
  }

  /** The timing of a memory's port. Without a memory, it is that of the smallest. */
  portTiming(opcode: "load" | "store", storage?: Memory): Timing {
    const { chaining, memory } = this.target;
    const latency = opcode === "store" ? 0 : memory.latency;
    if (!chaining) return { ...free, delay: this.budget, latency };
    const isInside = storage !== undefined && !isOffModule(storage);
    const isShared = storage !== undefined && this.#userCount(storage) > memory.ports;
    const own = atWidth(memory.delay, isInside ? indexWidth(storage.depth) : 1);
    const multiplexerDelay = storage
      ? this.#allowance(storage, storage.width, isInside ? 0 : own)
      : this.target.glueDelay;
    const timing = {
      ...free,
      delay: own + multiplexerDelay,
      multiplexerDelay,
      outputDelay: memory.outputDelay + (isShared ? this.target.glueDelay : 0),
      latency,
    };
    if (!isInside || this.fits(timing.delay)) return timing;
    const reason = `an access to the ${storage.depth} words of ${storage.name} takes ${own.toFixed(2)} ns`;
    demand(this.fits(own), `${reason}, and the clock leaves ${this.budget.toFixed(2)} ns`, storage.location);
    demand(
      this.#userCount(storage) === 1,
      `${reason}, which leaves no time for the multiplexers of the threads that share it`,
      storage.location,
    );
    return { ...timing, delay: multiplexerDelay, latency: latency && latency + 1, isBuffered: true };
  }

  /**
   * The time to leave for the multiplexers of hardware that must be shared, if each of its clients brings a source of
   * its own. Their number is rounded up, so that a small change to the design seldom changes its timing. It leaves
   * room in the cycle for any `logic` that registers cannot be put before.
   */
  #allowance(server: string | Memory, width: number, logic = 0): number {
    const inputs = 2 ** indexWidth(this.#clients.get(server) ?? 1);
    const needed = multiplexerFigure(this.target, "delay", inputs, width);
    return Math.max(this.target.glueDelay, Math.min(needed, this.budget - logic));
  }

  #userCount(memory: Memory): number {
    return Math.max(1, this.#threads?.usersOf(memory).length ?? 1);
  }

  /**
   * The ports of a memory are dealt out among the threads that use it. If there are too few, some take turns at one. Its
   * attribute `ports` may give each thread fewer.
   */
  #accessTiming(operation: Load | Store): Timing {
    const [{ opcode, storage: memory }, thread] = [operation, this.#threadOf.get(operation)];
    const wanted = Number(memory.attributes?.ports) || Infinity;
    const limit = Math.max(1, Math.floor(Math.min(wanted, this.target.memory.ports / this.#userCount(memory))));
    const resource = this.#resource(memory, {
      name: memory.name,
      limit,
      cost: 0,
      memory,
      thread,
    });
    const timing = this.portTiming(opcode, memory);
    return {
      ...timing,
      resource,
      latency: isOffModule(memory) ? Math.min(1, timing.latency) : timing.latency,
    };
  }

  #unitTiming(operation: UnitJob, kindName: string): Timing {
    const kind = present(this.target.kinds[kindName]);
    const widest = Math.max(operation.width, this.#widest.get(kindName) ?? 0);
    const resource = this.#resourceFor(kindName, widest, operation.thread);
    const isLimited = resource.limit < Infinity;
    const width = isLimited ? widest : operation.width;
    const stages = Math.max(0, Math.ceil(atWidth(kind.latency, width) - tolerance));
    const intervalAt = (latency: number): number =>
      Math.max(1, kind.interval === "latency" ? latency : Math.min(kind.interval, latency));
    const iterates = isDivision(operation.opcode) && stages > 1 && intervalAt(stages) === stages;
    const declared = {
      kind: kindName,
      isShareable: true,
      multiplexerDelay: 0,
      resource,
      latency: stages,
      interval: intervalAt(stages),
      slices: kind.slices,
      structure: iterates ? "iterative" : "pipeline",
    } as const;
    if (!this.target.chaining) return { ...declared, delay: this.budget, outputDelay: 0 };

    const isShareable = isLimited || stages > 0;
    const combinations = resource.name === kindName ? [] : Object.values(this.target.combinations);
    // An ALU builds those of its kinds that can be combined as one circuit.
    const logic = maximum([kind, ...combinations.filter(({ kinds }) => kinds.includes(kindName))], ({ delay }) =>
      atWidth(delay, width),
    );
    const allowance = isLimited ? this.#allowance(resource.name, width) : this.target.glueDelay;
    const multiplexer = isShareable ? allowance : 0;
    const [outputDelay, leastClock] = [atWidth(kind.outputDelay, width), atWidth(kind.leastClock ?? 0, width)];
    if (leastClock > this.target.clock + tolerance) {
      const reason = `this ${width}-bit ${operation.opcode} needs a clock of at least ${leastClock.toFixed(2)} ns`;
      throw new WavestepError(reason, operation.location);
    }
    if (this.fits(logic + multiplexer) && this.fits(outputDelay))
      return { ...declared, isShareable, delay: logic + multiplexer, multiplexerDelay: multiplexer, outputDelay };
    if (iterates && this.fits(logic) && this.fits(outputDelay)) {
      const [latency, delay] = [stages + 1, allowance];
      return { ...declared, latency, interval: latency, delay, multiplexerDelay: delay, outputDelay, isBuffered: true };
    }
    if (iterates || !this.fits(outputDelay)) {
      // Each step of an iterative divider feeds the next, so more cycles would not shorten one.
      const reason = `a step of this ${width}-bit ${operation.opcode} takes ${Math.max(logic, outputDelay).toFixed(2)} ns`;
      throw new WavestepError(`${reason}, and the clock leaves ${this.budget.toFixed(2)} ns`, operation.location);
    }

    const cycles = Math.ceil((logic + multiplexer) / this.budget - tolerance);
    if (stages > 0) {
      const latency = stages + cycles - 1;
      return {
        ...declared,
        latency,
        interval: intervalAt(latency),
        delay: this.budget,
        multiplexerDelay: multiplexer,
        outputDelay,
      };
    }
    // Logic slower than the clock becomes a multi-cycle path behind operand registers (Gajski et al. 1992, §7.3.1).
    const latency = Math.ceil(logic / this.budget - tolerance);
    const rest = logic - (latency - 1) * this.budget;
    return {
      ...declared,
      latency,
      interval: latency,
      delay: allowance,
      multiplexerDelay: allowance,
      outputDelay: rest,
      structure: "multi-cycle",
    };
  }

  #ableKinds({ opcode, operands = [] }: Pick<UnitJob, "opcode" | "operands">): string[] {
    const eligible = opcodes[opcode].commutative || opcode === "offset" ? operands : operands.slice(1);
    const isGiven = (number: number): boolean =>
      eligible.some((operand) => sameOperand(operand, constant(number, operand.width)));
    const able = this.#kinds.filter(
      ([, { operations, constants }]) =>
        operations.includes(opcode === "offset" ? "add" : opcode) && (constants?.some(isGiven) ?? true),
    );
    return able.map(([name]) => name);
  }

  /** A kind that the limits do not name runs on `alu`, if they name that. */
  #poolOf(kind: string): string {
    const { units } = this.target;
    return kind in units || !("alu" in units) ? kind : "alu";
  }

  /** An ALU costs what an adder does, unless the target has a kind of that name. */
  #resourceFor(kind: string, width: number, thread: Process | undefined): Resource {
    const { kinds, units } = this.target;
    const name = this.#poolOf(kind);
    const cost = atWidth((kinds[name] ?? kinds.add)?.area ?? 1, width);
    return this.#resource(name, { name, limit: units[name] ?? Infinity, cost, thread });
  }

  /** The one object for a pool or a memory in a thread. */
  #resource(key: string | Memory, fresh: Resource): Resource {
    const known = getOrInsert(this.#resources, fresh.thread, () => new Map<string | Memory, Resource>());
    return getOrInsert(known, key, () => fresh);
  }
}

function widthOf({ operands }: Computation): number {
  return maximum(operands, ({ width }) => width);
}

/** Whether a computation only rearranges bits, and so costs neither time nor area. */
export function isWiring({ opcode, operands: [, amount] }: Computation): boolean {
  if (isShift(opcode)) return amount !== undefined && isConstant(amount);
  return isCast(opcode) || opcode === "concat";
}

/** A test for zero is one OR gate, smaller than the multiplexers before a shared comparator. */
function needsUnit(operation: Computation): boolean {
  const { opcode, operands, result } = operation;
  const isControlLogic = result.width === 1 && (opcode === "and" || opcode === "or" || opcode === "xor");
  const testsZero = (opcode === "eq" || opcode === "ne") && operands.some((it) => isConstant(it) && it.bits === 0n);
  return !isWiring(operation) && !isControlLogic && !testsZero && opcode !== "select" && opcode !== "match";
}
