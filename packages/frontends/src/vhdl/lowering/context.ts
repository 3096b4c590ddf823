import { WavestepError, type Location, type Memory } from "@wavestep/ir";
import type { Bits, Span } from "../values/bits.js";
import type { Type } from "../values/types.js";
import type { Cell, Flow } from "./flow.js";
import type { Scope } from "./scope.js";

/** A signal of the elaborated design. A port that is tied to one is only another name for it. */
export interface Net {
  readonly kind: "net";
  readonly name: string;
  readonly type: Type;
  readonly location: Location;
  initial: Bits;
  /** Set once an index that is not static has picked one of its elements. */
  isAddressed?: boolean;
  /** Set for a port of the top. */
  readonly pin?: "input" | "output";
}

export type Tap = Span & { readonly net: Net };

export interface ClockEdge {
  readonly clock: Tap;
  readonly isRising: boolean;
  readonly location: Location;
}

/** The constants among which an index chooses. */
export interface Table {
  readonly name: string;
  readonly words: readonly bigint[];
  readonly width: number;
  readonly location: Location;
}

/** How a process reaches the rest of the design. */
export interface Wiring {
  read(tap: Tap): Bits;
  /** The process's driver of a net, of which it is about to change these bits. */
  drive(tap: Tap): Cell;
  drivers(): ReadonlyMap<Net, Cell>;
  romFor?(table: Table): Memory | undefined;
  /** Ends the step. Without an edge, the process is never to resume. */
  wait(edge: ClockEdge | undefined): void;
}

/** The wiring of what is evaluated before the design runs. */
export function staticWiring({ builder }: Flow): Wiring {
  const refuse = (): never => {
    throw new WavestepError("this must be static, and so cannot use a signal or wait", builder.location);
  };
  return { read: refuse, drive: refuse, wait: refuse, drivers: () => new Map() };
}

/** What all the parts of one design share. */
export interface Reporting {
  readonly warn: (text: string, location: Location) => void;
  /** Counts a step of the elaboration, and fails if there have been too many. */
  readonly spend: (location: Location) => void;
}

export interface Context extends Reporting {
  readonly scope: Scope;
  readonly flow: Flow;
  readonly wiring: Wiring;
  /** How many subprogram calls enclose this point. */
  readonly depth: number;
}

export function unsupported(what: string, location: Location): WavestepError {
  return new WavestepError(`${what} cannot be synthesised`, location);
}
