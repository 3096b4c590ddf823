import {
  constant,
  operationsOf,
  rewriteOperations,
  type Builder,
  type DataObject,
  type Location,
  type Operand,
  type Process,
} from "@wavestep/ir";
import type { Program } from "./program.js";

/** What a call gives if it ends in `abort`: the status that a shell would show. */
export const abortStatus = 134;

export function returnZero(builder: Builder): void {
  const { resultWidth } = builder.process;
  builder.return(resultWidth === undefined ? undefined : constant(0, resultWidth));
}

/** Lowers `exit`: it sets a flag and returns, and each caller that sees the flag returns too. */
export class Exits {
  readonly #exiting = new Set<Process>();
  readonly #places = new Map<Process, Location>();
  #objects: { flag: DataObject; status: DataObject } | undefined;

  constructor(private readonly program: Program) {}

  exit(builder: Builder, status: Operand): void {
    const object = (name: string, width: number): DataObject =>
      this.program.addObject(name, { kind: "scalar", width }, width / 8, builder.location);
    this.#objects ??= { flag: object("exited", 8), status: object("status", 32) };
    this.#exiting.add(builder.process);
    this.#places.set(builder.process, builder.location);
    builder.poke(builder.address(this.#objects.flag), constant(1, 8), 1);
    builder.poke(builder.address(this.#objects.status), builder.resize(status, 32, true), 4);
    returnZero(builder);
    builder.block = builder.addBlock("unreachable");
  }

  /** Where a process itself exits, if it does. */
  placeIn(process: Process): Location | undefined {
    return this.#places.get(process);
  }

  /** Adds the test of the flag after each call that may exit. */
  unwind(processes: readonly Process[]): void {
    const callsExiting = (process: Process): boolean =>
      operationsOf(process).some((operation) => operation.opcode === "call" && this.#exiting.has(operation.callee));
    for (let known = 0; known < this.#exiting.size;) {
      known = this.#exiting.size;
      for (const caller of processes.filter(callsExiting)) this.#exiting.add(caller);
    }
    for (const process of this.#exiting) {
      rewriteOperations(process, (operation, builder) => {
        if (operation.opcode !== "call" || !this.#exiting.has(operation.callee)) return "keep";
        const result = builder.call(operation.callee, operation.operands, operation.result?.name);
        const [leave, stay] = [builder.addBlock("exiting"), builder.addBlock("returned")];
        builder.branch([
          { condition: this.#hasExited(builder), target: leave, arguments: [] },
          { target: stay, arguments: [] },
        ]);
        builder.block = leave;
        returnZero(builder);
        builder.block = stay;
        return result ?? "drop";
      });
    }
  }

  /** Builds the outermost call. Its result is the exit status if the program exits. */
  catching(builder: Builder, call: () => Operand | undefined): Operand | undefined {
    if (!this.#objects) return call();
    builder.poke(builder.address(this.#objects.flag), constant(0, 8), 1);
    builder.poke(builder.address(this.#objects.status), constant(0, 32), 4);
    const result = call();
    if (!result) return undefined;
    const status = builder.resize(
      builder.peek(builder.address(this.#objects.status), 32, 4, "status"),
      result.width,
      true,
    );
    return builder.select(this.#hasExited(builder), status, result, "result");
  }

  #hasExited(builder: Builder): Operand {
    return this.#objects
      ? builder.resize(builder.peek(builder.address(this.#objects.flag), 8, 1, "exited"), 1)
      : constant(0, 1);
  }
}
