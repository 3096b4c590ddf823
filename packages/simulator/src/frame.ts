import {
  argumentsOf,
  conditionOf,
  evaluatorFor,
  getOrInsert,
  isComputation,
  isConstant,
  isExchange,
  present,
  readBytes,
  writeBytes,
  type Computation,
  type Exchange,
  type Guard,
  type Operand,
  type Operation,
  type Peek,
  type Poke,
  type Process,
} from "@wavestep/ir";
import type { RunOptions } from "./calls.js";
import { formatter } from "./printf.js";
import type { World } from "./world.js";

/** Holds one operand while a design runs. */
export interface Slot {
  bits: bigint;
}

/** Why a process has stopped before its end: to let the others run, or for an exchange that cannot go ahead. */
export type Pause = "waiting" | "blocked";

/** It gives a `Pause` if it must be run again. Whatever else it gives means nothing. */
export type Action = () => unknown;

/** A process or a machine that runs. */
export interface Runner {
  readonly isRunning: boolean;
  /** That of its last run. */
  readonly result: bigint | undefined;
  start(operands: readonly bigint[]): void;
  /** Runs it on, to its end or to a pause. */
  resume(): Pause | undefined;
}

const unused: Slot = { bits: 0n };

/** The values of one process or machine. Nothing recurses, so each needs just one frame. */
export class Frame {
  readonly #slots = new Map<Operand, Slot>();

  constructor(
    private readonly world: World,
    private readonly runnerOf: (process: Process) => Runner,
    private readonly options: RunOptions,
  ) {}

  slot(operand: Operand): Slot {
    return isConstant(operand) ? { bits: operand.bits } : getOrInsert(this.#slots, operand, () => ({ bits: 0n }));
  }

  /** Gives each destination what its source held before any of them changed. */
  parallelMove(moves: readonly (readonly [destination: Operand, source: Operand])[]): Action {
    const steps = moves.map(([destination, source]) => ({
      to: this.slot(destination),
      from: this.slot(source),
      bits: 0n,
    }));
    return () => {
      for (const step of steps) step.bits = step.from.bits;
      for (const step of steps) step.to.bits = step.bits;
    };
  }

  test(guard: Guard): () => boolean {
    const terms = guard.map((term) =>
      term.map(({ condition, holds }) => ({ slot: this.slot(condition), wanted: holds ? 1n : 0n })),
    );
    return () => terms.some((term) => term.every(({ slot, wanted }) => slot.bits === wanted));
  }

  compile(operation: Operation): Action {
    const [action, condition] = [this.#unconditional(operation), conditionOf(operation)];
    const enable = condition && this.slot(condition);
    return enable ? () => enable.bits === 1n && action() : action;
  }

  #unconditional(operation: Operation): Action {
    const operands = argumentsOf(operation).map((operand) => this.slot(operand));
    const [a = unused, b = unused] = operands;
    const result = operation.result ? this.slot(operation.result) : { bits: 0n };
    const bitsOfOperands = (): bigint[] => operands.map(({ bits }) => bits);
    if (isComputation(operation)) return computation(operation, operands, result);
    if (isExchange(operation)) return this.#exchange(operation, operands, result);
    switch (operation.opcode) {
      case "address":
        result.bits = BigInt(this.world.addressOf(operation.storage));
        return () => undefined;
      case "peek":
      case "poke":
        return this.#pointerAccess(operation, a, operation.opcode === "peek" ? result : b);
      case "load": {
        const words = this.world.wordsOf(operation.storage);
        return () => (result.bits = words[Number(a.bits)] ?? this.#stray(operation));
      }
      case "store": {
        const words = this.world.wordsOf(operation.storage);
        return () => {
          if (a.bits < words.length) words[Number(a.bits)] = b.bits;
          else this.#stray(operation);
        };
      }
      case "read": {
        const words = this.world.wordsOf(operation.storage);
        return () => (result.bits = present(words[0]));
      }
      case "write": {
        const [words, index] = [this.world.wordsOf(operation.storage), operation.storage.kind === "signal" ? 1 : 0];
        return () => (words[index] = a.bits);
      }
      case "call":
        return () => {
          const callee = this.runnerOf(operation.callee);
          if (!callee.isRunning) callee.start(bitsOfOperands());
          return callee.resume() ?? (result.bits = callee.result ?? 0n);
        };
      case "merge": {
        const tests = operation.guards.map((guard) => this.test(guard));
        return () => (result.bits = present(operands.at(tests.findIndex((holds) => holds()))).bits);
      }
      case "print": {
        const format = formatter(
          operation.format,
          argumentsOf(operation).map(({ width }) => width),
        );
        return () => this.world.transcript.write(format(bitsOfOperands()), operation.location);
      }
    }
  }

  #exchange(operation: Exchange, operands: readonly Slot[], result: Slot): Action {
    if (operation.opcode === "split" || operation.opcode === "join") {
      return () => {
        const thread = this.runnerOf(operation.callee);
        if (thread.isRunning) return "blocked";
        if (operation.opcode === "join") return (result.bits = thread.result ?? 0n);
        return thread.start(operands.map(({ bits }) => bits));
      };
    }
    const [queue, [data = unused]] = [this.world.queueOf(operation.storage), operands];
    if (operation.opcode === "send") return () => (queue.hasRoom ? queue.put(data.bits) : "blocked");
    if (operation.opcode === "receive")
      return () => (queue.front === undefined ? "blocked" : (result.bits = queue.take()));
    // A poll lets the others run first, or a loop of polls would never see a change.
    let hasWaited = false;
    return () => {
      hasWaited = !hasWaited;
      if (hasWaited) return "waiting";
      return (result.bits = BigInt(operation.opcode === "can_send" ? queue.hasRoom : queue.front !== undefined));
    };
  }

  #pointerAccess(operation: Peek | Poke, pointer: Slot, data: Slot): Action {
    const count = present(operation.result ?? operation.operands[1]).width / 8;
    return () => {
      const address = Number(pointer.bits);
      const object = this.world.allocationAt(address, count);
      if (address % operation.alignment !== 0) this.#stray(operation);
      if (operation.opcode === "peek") {
        data.bits = object ? readBytes(object.bytes, address - object.base, count) : this.#stray(operation);
      } else if (object) {
        writeBytes(object.bytes, address - object.base, count, data.bits);
      } else {
        this.#stray(operation);
      }
    };
  }

  #stray({ location }: Operation): bigint {
    this.options.onStrayAccess?.(location);
    return 0n;
  }
}

function computation(operation: Computation, operands: readonly Slot[], result: Slot): Action {
  const evaluate = evaluatorFor(operation.opcode, operation.result.width, operation.operands);
  const [a = unused, b] = operands;
  if (operands.length > 2) return () => (result.bits = evaluate(...operands.map(({ bits }) => bits)));
  return b ? () => (result.bits = evaluate(a.bits, b.bits)) : () => (result.bits = evaluate(a.bits));
}
