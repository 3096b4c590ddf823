import {
  maximum,
  newValue,
  present,
  type Arm,
  type Bus,
  type Operand,
  type Routes,
  type State,
  type Value,
} from "@wavestep/ir";
import type { Wiring } from "../wiring.js";

/** The buses of a design. Each is a multiplexer that the states select. */
export class Buses {
  readonly #lines = new Map<Bus, { readonly net: Value; readonly arms: Arm[] }>();

  constructor(
    private readonly wiring: Wiring,
    private readonly routes: Routes,
    buses: readonly Bus[],
  ) {
    for (const [index, bus] of buses.entries()) {
      const width = maximum(bus.carries.values(), (value) => value.width, 1);
      this.#lines.set(bus, { net: newValue(`${bus.direction}_bus${index}`, width), arms: [] });
    }
  }

  /** The net on which an operand arrives: a bus, which `data` then drives, or `data` itself. */
  carry(direction: Bus["direction"], state: State, active: Operand, operand: Operand, data: Operand): Operand {
    const bus = this.routes.busFor(direction, state, operand);
    if (!bus) return data;
    const { net, arms } = present(this.#lines.get(bus));
    arms.push({ select: active, data: this.wiring.resize(data, net.width) });
    return this.wiring.resize(net, data.width);
  }

  finish(): void {
    for (const { net, arms } of this.#lines.values())
      this.wiring.connect(net, this.wiring.choose(arms, net.width, net.name));
  }
}
