import {
  argumentsOf,
  conditionOf,
  evaluatorFor,
  getOrInsert,
  isComputation,
  isConstant,
  present,
  readBytes,
  writeBytes,
  type Computation,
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

export type Action = () => unknown;

/** A process or a machine, ready to run. */
export type Routine = (operands: readonly bigint[]) => bigint | undefined;

const unused: Slot = { bits: 0n };

/** The values of one process or machine. Nothing recurses, so each needs just one frame. */
export class Frame {
  readonly #slots = new Map<Operand, Slot>();

  constructor(
    private readonly world: World,
    private readonly routineOf: (process: Process) => Routine,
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
        const words = this.world.wordsOf(operation.storage);
        return () => (words[0] = a.bits);
      }
      case "call":
        return () => (result.bits = this.routineOf(operation.callee)(bitsOfOperands()) ?? 0n);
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
