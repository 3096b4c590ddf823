import { demand, suggest, wholeFile } from "@wavestep/ir";
import type { System } from "../check/check.js";
import { readInitialValue } from "../check/initial-values.js";
import { enclosingModules, type Module } from "../check/program.js";
import { initialValue } from "../syntax/parse-declarations.js";
import { Reader } from "../syntax/reader.js";
import type { Activation } from "./activation.js";
import { Engine, type EngineOptions } from "./engine.js";
import { plainValue, type PlainValue } from "./foreign.js";
import { copy } from "./values.js";

export interface ExecutionOptions extends Pick<EngineOptions, "foreign" | "maxSteps"> {
  /** Values for the top's ports, written as IRSYD writes constants. */
  readonly ports?: Readonly<Record<string, string>>;
  /** Given what the system has printed, even if it then fails. One character to a byte. */
  readonly onPrint?: (text: string) => void;
}

export interface Execution {
  /** The final values of the ports and the shared variables of the top, and of the modules around it. */
  readonly values: Readonly<Record<string, PlainValue>>;
  /** The nodes that were executed. */
  readonly steps: number;
}

/** Activates the modules around the top, and gives the innermost. They last for as long as the engine does. */
export function surround(engine: Engine, top: Module): Activation | undefined {
  const chain = enclosingModules(top);
  let scope: Activation | undefined;
  for (const [depth, module] of chain.slice(0, -1).entries()) {
    scope = engine.lifetimes.allocate(module, scope, scope);
    engine.held.add(scope);
    engine.start(engine.lifetimes.populate(scope, module, chain[depth + 1]));
  }
  return scope;
}

/** Activates the top, and runs the system until that is deactivated. */
export function execute({ scopes }: System, top: Module, options: ExecutionOptions = {}): Execution {
  const engine = new Engine(options);
  const scope = surround(engine, top);
  const shown = enclosingModules(top).flatMap(({ variables }) => variables.filter(({ kind }) => kind !== "const"));
  const ports = new Map(shown.filter(({ kind }) => kind === "port").map((port) => [port.name, port]));
  const settings = Object.entries(options.ports ?? {}).map(([name, text]) => {
    const [port, names] = [ports.get(name), scopes.get(top)];
    demand(
      port !== undefined && names !== undefined,
      `${top.name} has no port ${name}; ${suggest(name, ports.keys())}`,
      wholeFile(top.location.file),
    );
    const value = readInitialValue(initialValue(new Reader(`the value of ${name}`, text)), port.type, names);
    return { port, code: engine.compiler.atomic(value) };
  });
  const frame = engine.lifetimes.allocate(top, scope, scope, [], (own) => {
    for (const { port, code } of settings) own.cellOf(port).value = copy(code({ frame: own, temporaries: [] }));
  });
  const threads = engine.lifetimes.populate(frame, top);
  demand(threads.length > 0, `${top.name} has no process to run`, top.location);
  engine.start(threads);
  try {
    engine.settle(true, () => !frame.isActive);
  } finally {
    options.onPrint?.(engine.transcript.take());
  }
  if (frame.isActive) throw engine.deadlock();
  const values = Object.fromEntries(shown.map((it) => [it.name, plainValue(frame.cellOf(it).value, it.type)]));
  return { values, steps: engine.steps };
}
