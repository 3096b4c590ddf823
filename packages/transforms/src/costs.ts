import {
  atWidth,
  multiplexerFigure,
  present,
  UnitLibrary,
  WavestepError,
  type Opcode,
  type Target,
} from "@wavestep/ir";

export interface Cost {
  /** In nanoseconds, with each cycle of latency counted in full. */
  readonly time: number;
  readonly area: number;
}

/** What a target charges for operations that a transform has yet to build. */
export class Costs {
  readonly #library: UnitLibrary;

  constructor(private readonly target: Target) {
    this.#library = new UnitLibrary(target);
  }

  /** Of `count` operations, `depth` of them in a row. It is infinite if the target cannot run them. */
  of(opcode: Opcode, width: number, count = 1, depth = count): Cost {
    if (count === 0) return { time: 0, area: 0 };
    try {
      const {
        kind = "",
        resource,
        latency,
        interval,
        delay,
      } = present(this.#library.unitChoices({ opcode, width })[0]);
      const [{ budget }, { limit }] = [this.#library, present(resource)];
      const [time, turns] = [latency * budget + delay, Math.max(1, Math.ceil(count / limit))];
      const area = Math.min(count, limit) * atWidth(present(this.target.kinds[kind]).area, width);
      return { time: Math.max(depth * time, (turns - 1) * interval * budget + time), area };
    } catch (error) {
      if (error instanceof WavestepError) return { time: Infinity, area: Infinity };
      throw error;
    }
  }

  /** The area of a selection between two values. */
  selection(width: number): number {
    return multiplexerFigure(this.target, "area", 2, width);
  }
}

export function inSequence(...costs: readonly Cost[]): Cost {
  return costs.reduce((a, b) => ({ time: a.time + b.time, area: a.area + b.area }));
}
