import type { Value } from "@wavestep/ir";
import type { Names } from "../names.js";
import { range } from "./names.js";

/** Declares the nets of one module. Those that leave it are declared as its ports instead. */
export class Scope {
  readonly #ports: Map<Value, string>;

  constructor(
    readonly names: Names,
    outputs: readonly Value[],
  ) {
    this.#ports = new Map(outputs.map((net) => [net, `output wire ${this.#declared(net)}`]));
  }

  /** The outputs, once the body has been written. */
  get ports(): string[] {
    return [...this.#ports.values()];
  }

  wire(net: Value, expression: string): string {
    return `${this.#ports.has(net) ? `assign ${this.names.of(net)}` : `wire ${this.#declared(net)}`} = ${expression};`;
  }

  register(net: Value, initial: string, comment = ""): string[] {
    const declaration = `reg ${this.#declared(net)} = ${initial}`;
    if (!this.#ports.has(net)) return [`${declaration};${comment}`];
    this.#ports.set(net, `output ${declaration}`);
    return [];
  }

  #declared(net: Value): string {
    return `${range(net.width)}${this.names.of(net)}`;
  }
}
