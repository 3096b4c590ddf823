import {
  clockOf,
  getOrInsert,
  NameScope,
  newValue,
  type InputRole,
  type Operand,
  type OutputRole,
  type Pin,
  type Signature,
  type Value,
} from "@wavestep/ir";

const handshake = ["ap_clk", "ap_rst", "ap_start", "ap_done", "ap_idle", "ap_ready", "ap_blocked", "ap_return"];

interface Owner {
  readonly argument?: string;
  readonly port?: number;
}

/** Collects the pins. An argument whose name the handshake or another argument's pin has taken gets a suffix. */
export class Pins {
  readonly #byArgument = new Map<string | undefined, Pin[]>([[undefined, []]]);
  readonly #names: NameScope;

  constructor(signature: Signature) {
    this.#names = new NameScope("_", [...handshake, clockOf({ signature })]);
    for (const { name } of signature.arguments) this.#byArgument.set(name, []);
  }

  /** The handshake first, and then the arguments in their order. */
  get all(): Pin[] {
    return [...this.#byArgument.values()].flat();
  }

  input(wanted: string, role: InputRole, width: number, owner: Owner = {}): Value {
    const net = newValue(this.#claim(wanted, owner), width);
    this.#add({ direction: "input", name: net.name, role, net, ...owner });
    return net;
  }

  output(wanted: string, role: OutputRole, net: Operand, owner: Owner = {}): void {
    this.#add({ direction: "output", name: this.#claim(wanted, owner), role, net, ...owner });
  }

  #claim(wanted: string, { argument }: Owner): string {
    return argument === undefined ? wanted : this.#names.claim(wanted);
  }

  #add(pin: Pin): void {
    getOrInsert(this.#byArgument, pin.argument, (): Pin[] => []).push(pin);
  }
}
