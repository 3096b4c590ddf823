import { present } from "@wavestep/ir";
import type { Edge, Name, Node, Unit, Variable } from "../check/program.js";
import { blank, fieldCell, type Cell, type Value } from "./values.js";

/** One life of a module or a process. */
export class Activation {
  readonly cells: Cell[];
  /** For each depth, the activation whose variables it sees there. */
  readonly display: readonly Activation[];
  /** What ends when it does. */
  readonly dependants = new Set<Activation>();
  readonly threads = new Set<Thread>();
  /** The birth of the closed function that it runs in, or 0. Older data is out of its reach. */
  readonly horizon: number;
  isActive = true;
  onEnd?: () => void;

  constructor(
    readonly unit: Unit,
    readonly birth: number,
    scope: Activation | undefined,
    readonly activator: Activation | undefined,
  ) {
    this.cells = unit.variables.map(({ type }) => ({ value: blank(type) }));
    this.display = [...(scope?.display ?? []), this];
    this.horizon = unit.kind === "function" && unit.isClosed ? birth : (activator?.horizon ?? 0);
    activator?.dependants.add(this);
  }

  cellOf({ owner, slot }: Variable): Cell {
    return present(this.display[owner.depth]?.cells[slot]);
  }

  cellAt({ variable, path }: Name): Cell {
    return path.length === 0 ? this.cellOf(variable) : path.reduce(fieldCell, this.cellOf(variable));
  }
}

/** What an expression is evaluated in. */
export interface Context {
  readonly frame: Activation;
  /** What a statement has worked out before it called a function. */
  readonly temporaries: Value[];
}

export interface Thread extends Context {
  node: Node;
  /** How many of the node's steps have run. */
  position: number;
  /** The edge that it stands on, until the event there is true. */
  awaited?: Edge;
}
