import { constant, zip } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import { isForeign, numberIn, portsOf, staticModulesOf } from "../check/program.js";
import type { Connection, Literal, Module, Name, Node, Process, Variable } from "../check/program.js";
import { isVector } from "../check/types.js";
import { foreignNames } from "../execute/foreign.js";
import { outerName } from "../interface.js";
import { scalarOf, unsynthesisable } from "../layout.js";
import { Instance } from "./design.js";
import type { Site } from "./expressions.js";
import { Flow } from "./flow.js";
import type { Place } from "./places.js";

type Activation = Extract<Node, { kind: "act" }>;

export function canExit({ nodes }: Process): boolean {
  return nodes.some(({ kind }) => kind === "exit");
}

/** A module's processes and those of its static sub-modules, each with the site of its module. */
export function processesToStart(module: Module, site: Site, isEnded: boolean): (readonly [Process, Site])[] {
  if (site.design.outside.clock) {
    for (const variable of module.variables)
      if (variable.kind === "shvar") site.design.placeOf(variable, site.instance, variable.location);
  } else site.declare(module);
  const own = module.processes.filter((process) => !site.design.absorbed.has(process));
  const endless = own.find((process) => !canExit(process));
  if (endless && isEnded)
    unsynthesisable(`the ending of ${endless.name}, which never exits, by another's exit`, endless.location);
  const endsInner = isEnded || (module.processes.length > 0 && module.processes.every(canExit));
  const inner = staticModulesOf(module).flatMap((it) =>
    processesToStart(it, site.within(new Instance(it, site.instance)), endsInner),
  );
  return [...own.map((process) => [process, site] as const), ...inner];
}

/** Lowers a process from the site's block on. */
export function lowerProcess(process: Process, outer: Site, finish: () => void): void {
  const site = outer.within(new Instance(process, outer.instance));
  site.declare(process);
  new Flow(process, site, finish).lower();
}

/** Makes a thread of a process. In a clocked design it runs from power-up, and an exit is a wait that never ends. */
export function startProcess(process: Process, site: Site): ir.Process[] {
  const { design, builder } = site;
  const own = design.newProcess(outerName(process), process.location);
  const idle = (): void => {
    own.wait("ended");
    own.branch([{ target: own.block, arguments: [], attributes: { wait: true } }]);
  };
  if (design.outside.clock) design.roots.push(own.process);
  else builder.splitThread(own.process, []);
  lowerProcess(process, site.building(own), design.outside.clock ? idle : () => own.return());
  return design.outside.clock ? [] : [own.process];
}

/** An activation that happens just once is an instance. Gives the threads that its activator must join. */
export function activate(node: Activation, site: Site, isOnce: boolean, isEnded: boolean): ir.Process[] {
  const [{ callee, connections, location }, { design }] = [node, site];
  const module =
    callee.kind === "module" ? callee.module : unsynthesisable("an activation through a pointer", location);
  if (isForeign(module)) {
    print(module, node, site);
    return [];
  }
  if (!isOnce || design.underway.has(module)) unsynthesisable(`the dynamic activation of ${module.name}`, location);
  const instance = new Instance(module, site.instance.at(module.depth - 1));
  for (const [port, connection] of zip(portsOf(module), connections)) {
    if (design.clocks.has(connection.actual.variable) && !connection.isCopy) design.clocks.add(port);
    else instance.places.set(port, connect(port, connection, site));
  }
  design.underway.add(module);
  const threads = processesToStart(module, site.within(instance), isEnded).flatMap((it) => startProcess(...it));
  design.underway.delete(module);
  site.builder.location = location;
  return threads;
}

function connect(port: Variable, { actual, isCopy }: Connection, site: Site): Place {
  const [{ design }, known] = [site, constantIn(actual)];
  const isUndefined = actual.variable.kind !== "port" && !actual.variable.initial;
  if (port.initial && port.mode !== "in" && isUndefined)
    unsynthesisable(`the initial value of the connected port ${port.name}`, port.location);
  if (!isCopy && !known) return port.mode === "in" ? site.place(actual) : site.target(actual);
  if (design.outside.clock && !known) unsynthesisable("a copied port of a clocked module", actual.location);
  const place = design.allocate(port.name, port.type, port.location, known?.value);
  if (!design.outside.clock) site.assign(place, known ?? actual);
  return place;
}

function constantIn({ variable: { kind, initial }, path }: Name): Literal | undefined {
  return kind === "const" && initial?.kind === "literal" && path.length === 0 ? initial : undefined;
}

/** The one foreign module that the IR has. */
function print(module: Module, { connections, location }: Activation, site: Site): void {
  const [first, ...rest] = zip(portsOf(module), connections);
  const format = first && constantIn(first[1].actual)?.value;
  if (!foreignNames(module).includes("print") || typeof format !== "string")
    return unsynthesisable(`the foreign module ${module.name}`, location);
  const operands = rest.map(([{ type }, { actual }]) => {
    const width = isVector(type) ? scalarOf(type, location).width : 64;
    const known = numberIn(constantIn(actual));
    return known === undefined ? site.bits(actual, width) : constant(known, width);
  });
  site.builder.print(format, operands);
}
