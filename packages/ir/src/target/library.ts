import { operationsOf, type Module } from "../behaviour/module.js";
import { isComputation, type Computation, type Load, type Operation, type Store } from "../behaviour/operations.js";
import type { Memory } from "../behaviour/storage.js";
import { getOrInsert, maximum } from "../collections.js";
import { WavestepError } from "../diagnostics.js";
import { isDivision, isShift } from "../opcodes.js";
import { isConstant } from "../values.js";
import { atWidth, type Target, type UnitKind } from "./schema.js";

/** What operations compete for: the units of one kind, or the ports of one memory. */
export interface Resource {
  readonly name: string;
  /** How many there are; `Infinity` if nothing limits them. */
  readonly limit: number;
  readonly memory?: Memory;
}

/** What one operation costs on a target. Times are in nanoseconds. */
export interface Timing {
  /** Undefined for wiring and glue logic, which take no unit. */
  readonly resource?: Resource;
  /** Clock edges between its operands and its result. With 0, other operations may chain after it. */
  readonly latency: number;
  /** The cycles for which it keeps its resource from the next operation. */
  readonly interval: number;
  /** From its operands to its result, or to its first register if it has latency. */
  readonly delay: number;
  /** With latency: how far into the cycle of its arrival the result is ready. */
  readonly outputDelay: number;
  /** Whether its delay allows for the multiplexer of a shared unit. */
  readonly isShareable: boolean;
  /** With latency: registers after its logic, registers before a multi-cycle path, or one step that repeats. */
  readonly structure: "pipeline" | "multi-cycle" | "iterative";
}

const free: Timing = { latency: 0, interval: 1, delay: 0, outputDelay: 0, isShareable: true, structure: "pipeline" };

/** Delays are sums of decimals, so comparisons with the clock forgive rounding. */
const tolerance = 1e-9;

/** A target applied to one design: the single source of timing for schedulers, checkers, binders and controllers. */
export class UnitLibrary {
  /** The part of a cycle that operations may use. */
  readonly budget: number;
  readonly #resources = new Map<string | Memory, Resource>();
  /** Any operation may land on a limited unit, so all are timed at the widest of their kind. */
  readonly #widest = new Map<UnitKind, number>();
  readonly #combinational = new Set<Resource | undefined>();
  readonly #timings = new Map<Operation, Timing>();

  constructor(
    readonly target: Target,
    module: Module,
  ) {
    this.budget = target.clock - target.overhead;
    if (
      this.budget <= 0 ||
      (target.chaining && !this.fits(Math.max(target.glueDelay + target.memory.delay, target.memory.outputDelay)))
    ) {
      const least = target.overhead + Math.max(target.glueDelay + target.memory.delay, target.memory.outputDelay);
      throw new WavestepError(
        `a clock of ${target.clock} ns is too short: ${target.name} needs ${Number(least.toFixed(3))} ns`,
      );
    }
    const operations = operationsOf(module).filter(isComputation).filter(needsUnit);
    for (const operation of operations) {
      const { kind } = this.#unitFor(operation);
      this.#widest.set(kind, Math.max(this.#widest.get(kind) ?? 0, widthOf(operation)));
    }
    for (const { resource, latency } of operations.map((operation) => this.timing(operation))) {
      if (latency === 0) this.#combinational.add(resource);
    }
  }

  /** Whether some operation of the design passes through this kind of unit within a cycle. */
  isCombinational(resource: Resource): boolean {
    return this.#combinational.has(resource);
  }

  /** Whether a chain of this delay settles within one cycle. */
  fits(delay: number): boolean {
    return delay <= this.budget + tolerance;
  }

  timing(operation: Operation): Timing {
    return getOrInsert(this.#timings, operation, () => {
      if (operation.opcode === "load" || operation.opcode === "store") return this.#accessTiming(operation);
      if (operation.opcode === "call") return { ...free, latency: 1 };
      if (!isComputation(operation) || isWiring(operation)) return free;
      if (needsUnit(operation)) return this.#unitTiming(operation);
      return { ...free, delay: this.target.chaining ? this.target.glueDelay : 0 };
    });
  }

  #accessTiming({ opcode, storage: memory }: Load | Store): Timing {
    const { ports, latency, delay, outputDelay } = this.target.memory;
    return {
      ...free,
      resource: getOrInsert(this.#resources, memory, () => ({ name: memory.name, limit: ports, memory })),
      latency: opcode === "store" ? 0 : memory.argument === undefined ? latency : 1,
      delay: this.target.chaining ? delay + this.target.glueDelay : this.budget,
      outputDelay: this.target.chaining ? outputDelay : 0,
    };
  }

  #unitTiming(operation: Computation): Timing {
    const { kind, resource } = this.#unitFor(operation);
    const isLimited = resource.limit < Infinity;
    const width = Math.max(widthOf(operation), isLimited ? (this.#widest.get(kind) ?? 0) : 0);
    const stages = Math.ceil(atWidth(kind.latency, width) - tolerance);
    const intervalAt = (latency: number): number =>
      Math.max(1, kind.interval === "latency" ? latency : Math.min(kind.interval, latency));
    const iterates = isDivision(operation.opcode) && stages > 1 && intervalAt(stages) === stages;
    const declared = {
      isShareable: true,
      resource,
      latency: stages,
      interval: intervalAt(stages),
      structure: iterates ? "iterative" : "pipeline",
    } as const;
    if (!this.target.chaining) return { ...declared, delay: this.budget, outputDelay: 0 };

    const isShareable = isLimited || stages > 0;
    const multiplexer = isShareable ? this.target.glueDelay : 0;
    const logic = atWidth(kind.delay, width);
    const outputDelay = atWidth(kind.outputDelay, width);
    if (this.fits(logic + multiplexer) && this.fits(outputDelay))
      return { ...declared, isShareable, delay: logic + multiplexer, outputDelay };
    if (iterates || !this.fits(outputDelay)) {
      // Each step of an iterative divider feeds the next, so more cycles would not shorten one.
      const reason = `a step of this ${width}-bit ${operation.opcode} takes ${Math.max(logic + multiplexer, outputDelay).toFixed(2)} ns`;
      throw new WavestepError(`${reason}, and the clock leaves ${this.budget.toFixed(2)} ns`, operation.location);
    }

    const cycles = Math.ceil((logic + multiplexer) / this.budget - tolerance);
    if (stages > 0) {
      const latency = stages + cycles - 1;
      return { ...declared, latency, interval: intervalAt(latency), delay: this.budget, outputDelay };
    }
    // Logic slower than the clock becomes a multi-cycle path behind operand registers (Gajski et al. 1992, §7.3.1).
    const latency = Math.ceil(logic / this.budget - tolerance);
    const rest = logic - (latency - 1) * this.budget;
    return {
      ...declared,
      latency,
      interval: latency,
      delay: this.target.glueDelay,
      outputDelay: rest,
      structure: "multi-cycle",
    };
  }

  /** A kind that the limits name is preferred. Without one the operation runs on `alu` if that is named. */
  #unitFor({ opcode, location }: Computation): { kind: UnitKind; resource: Resource } {
    const { kinds, units } = this.target;
    const able = Object.entries(kinds).filter(([, { operations }]) =>
      operations.includes(opcode === "offset" ? "add" : opcode),
    );
    const chosen = able.find(([name]) => (units[name] ?? 0) > 0) ?? able.find(([name]) => !(name in units)) ?? able[0];
    if (!chosen) throw new WavestepError(`no unit of the target ${this.target.name} runs ${opcode}`, location);
    const [kindName, kind] = chosen;
    const name = kindName in units || !("alu" in units) ? kindName : "alu";
    const limit = units[name] ?? Infinity;
    if (limit === 0)
      throw new WavestepError(`this ${opcode} needs a unit of kind ${name}, but the limit is ${name}=0`, location);
    return { kind, resource: getOrInsert(this.#resources, name, () => ({ name, limit })) };
  }
}

function widthOf({ operands }: Computation): number {
  return maximum(operands, ({ width }) => width);
}

function isWiring({ opcode, operands: [, amount] }: Computation): boolean {
  if (isShift(opcode)) return amount !== undefined && isConstant(amount);
  return opcode === "trunc" || opcode === "zext" || opcode === "sext" || opcode === "concat";
}

function needsUnit(operation: Computation): boolean {
  const { opcode, result } = operation;
  const isControlLogic = result.width === 1 && (opcode === "and" || opcode === "or" || opcode === "xor");
  return !isWiring(operation) && !isControlLogic && opcode !== "select" && opcode !== "match";
}
