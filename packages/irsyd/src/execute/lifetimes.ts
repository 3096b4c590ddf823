import { demand, getOrInsert, zip } from "@wavestep/ir";
import { portsOf, staticModulesOf, type Expression, type Module, type Unit } from "../check/program.js";
import { Activation, type Thread } from "./activation.js";
import type { Code, Compiler } from "./compile.js";
import { copy, type Cell } from "./values.js";

/** Past this, a system is taken to recurse for ever. */
const mostActivations = 200_000;

/** Activates and deactivates modules and processes (§3.5.1). */
export class Lifetimes {
  #births = 0;
  #alive = 0;
  readonly #initialValues = new Map<Expression, Code>();

  constructor(
    private readonly compiler: Compiler,
    /** Told of each thread that is ended from outside. */
    private readonly onKill?: (thread: Thread) => void,
  ) {}

  nextBirth(): number {
    return ++this.#births;
  }

  /**
   * Makes a unit's variables. A port that has no cell, or one that holds nil, gets its own initial value. The outside may
   * then `give` the ports others, before whatever is calculated from them.
   */
  allocate(
    unit: Unit,
    scope?: Activation,
    activator?: Activation,
    ports: readonly Cell[] = [],
    give?: (frame: Activation) => void,
  ): Activation {
    demand(
      ++this.#alive <= mostActivations,
      `more than ${mostActivations} modules and processes are active`,
      unit.location,
    );
    const frame = new Activation(unit, this.nextBirth(), scope, activator);
    const connected = new Map(unit.kind === "process" ? [] : zip(portsOf(unit).slice(0, ports.length), ports));
    for (const [{ slot }, cell] of connected) frame.cells[slot] = cell;
    for (const [index, variable] of unit.variables.entries()) {
      if (variable.kind !== "port" && (unit.variables[index - 1]?.kind ?? "port") === "port") give?.(frame);
      const [{ initial }, cell] = [variable, connected.get(variable)];
      if (!initial || (cell && (cell.value !== undefined || variable.mode === "in"))) continue;
      const code = getOrInsert(this.#initialValues, initial, () => this.compiler.atomic(initial));
      const value = code({ frame, temporaries: [] });
      frame.cellOf(variable).value = variable.kind === "const" ? value : copy(value);
    }
    give?.(frame);
    return frame;
  }

  /** Activates a module's processes and static sub-modules, and gives their threads. */
  populate(frame: Activation, module: Module, except?: Module): Thread[] {
    const own = module.processes.flatMap((process) => {
      const activation = this.allocate(process, frame, frame);
      return process.nodes.slice(0, 1).map((node) => spawn(activation, node));
    });
    const inner = staticModulesOf(module).filter((it) => it !== except);
    return [...own, ...inner.flatMap((it) => this.populate(this.allocate(it, frame, frame), it))];
  }

  /** Ends a process, and its module if that was the last. A module with no process ends with its last sub-module. */
  exit(frame: Activation, survivors: ReadonlySet<Activation>): void {
    this.#deactivate(frame);
    for (let module = frame.activator; module && module.unit.kind !== "process"; module = module.activator) {
      const hasProcesses = module.unit.processes.length > 0;
      const goesOn = [...module.dependants].some(({ unit }) => !hasProcesses || unit.kind === "process");
      if (goesOn || survivors.has(module)) return;
      this.#deactivate(module);
      if (module.unit.kind === "function") return;
    }
  }

  #deactivate(root: Activation): void {
    root.activator?.dependants.delete(root);
    const doomed = [root];
    for (const frame of doomed) {
      frame.isActive = false;
      this.#alive--;
      for (const thread of frame.threads) this.onKill?.(thread);
      for (const dependant of frame.dependants) doomed.push(dependant);
    }
    root.onEnd?.();
  }
}

export function spawn(frame: Activation, node: Thread["node"]): Thread {
  const thread = { frame, node, position: 0, temporaries: [] };
  frame.threads.add(thread);
  return thread;
}
