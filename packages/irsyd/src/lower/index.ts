import {
  checkModule,
  constant,
  demand,
  newValue,
  orderBlocks,
  present,
  rewriteOperations,
  storageOf,
  strideOf,
  zip,
} from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import { enclosingModules, staticModulesOf, type Module, type Variable } from "../check/program.js";
import { blank, keyOf } from "../execute/values.js";
import { outerName, type Interface } from "../interface.js";
import { leavesOf, scatter, unsynthesisable } from "../layout.js";
import { Design, Instance, knownValue } from "./design.js";
import { Site } from "./expressions.js";
import { lowerProcess, processesToStart, startProcess } from "./flow.js";
import { clearingIn, serviceIn, updatesIn } from "./idioms.js";
import { readCell, type Home, type Place } from "./places.js";

/** Lowers the synthesisable part of IRSYD. All else is an error that has its place. */
export function lower(root: Module, outside: Interface): ir.Module {
  const [design, { top, signature, name }] = [new Design(root, outside), outside];
  const modules = enclosingModules(top);
  const instance = present(modules.reduce<Instance | undefined>((outer, it) => new Instance(it, outer), undefined));
  if (outside.clock) lowerStepped(design, instance, outside.clock);
  else lowerCalled(design, instance);
  for (const [depth, module] of modules.slice(0, -1).entries()) {
    const others = staticModulesOf(module).filter((it) => it !== modules[depth + 1]);
    const [stray] = [...module.processes.filter((it) => !design.absorbed.has(it)), ...others];
    if (stray) unsynthesisable(`${stray.name}, which runs outside the top,`, stray.location);
    for (const it of module.variables)
      if (it.kind === "shvar" && !design.services.has(it)) design.placeOf(it, instance, it.location);
  }
  const { processes, storage, roots } = design;
  for (const process of processes) fencePolledWrites(process, design.polled);
  processes.forEach(orderBlocks);
  const [first, ...peers] = roots;
  demand(first !== undefined, `${top.name} has no process`, top.location);
  const module = {
    form: "behaviour",
    name,
    signature,
    top: first,
    processes,
    storage,
    location: top.location,
  } as const;
  const lowered = peers.length > 0 ? { ...module, peers } : module;
  checkModule(lowered);
  return lowered;
}

function lowerCalled(design: Design, instance: Instance): void {
  const { name, top, signature, ports, result, streams } = design.outside;
  const values = signature.arguments.filter(({ kind }) => kind === "value");
  const parameters = new Map(values.map((it) => [it, newValue(it.name, it.width)]));
  const builder = design.newProcess(name, top.location, signature.result?.width, [...parameters.values()]);
  const site = new Site(design, instance, builder.process, builder);
  for (const [port, parts] of ports) {
    const { type, location, initial, mode } = port;
    const place = { type, cells: parts.map((argument) => ({ home: argumentHome(argument, design, location) })) };
    instance.at(port.owner.depth).places.set(port, place);
    for (const [{ home }, argument] of zip(place.cells, parts))
      if (home.kind === "variable") builder.write(home, present(parameters.get(argument)));
    if (initial && mode === "out" && port.owner === top) site.assign(place, initial);
  }
  const returned = result && design.allocate(result.name, result.type, result.location);
  if (result && returned) {
    instance.at(result.owner.depth).places.set(result, returned);
    site.assign(
      returned,
      result.initial ?? { kind: "literal", value: 0n, type: result.type, location: result.location },
    );
  }
  for (const { channel, type, location } of streams) design.fifoOf({ kind: "literal", value: channel, type, location });
  lowerServices(design, instance, enclosingModules(top).slice(0, -1));
  const [first, ...others] = processesToStart(top, site, false);
  if (!first) return;
  design.roots.push(builder.process);
  const threads = others.flatMap(([process, home]) => startProcess(process, home));
  lowerProcess(...first, () => {
    for (const thread of threads) builder.joinThread(thread);
    builder.return(returned && readCell(present(returned.cells[0]), builder));
  });
}

function argumentHome(argument: ir.Argument, design: Design, location: ir.Location): Home {
  const { name, kind, width, length: depth } = argument;
  if (kind === "value") return design.add({ kind: "variable", name, width, initial: 0n, location });
  if (kind === "array")
    return design.add({ kind: "memory", name, width, depth, initial: [], argument: name, location });
  const bytes = strideOf(argument);
  const contents = {
    layout: { kind: "scalar", width: 8 * bytes },
    alignment: Math.min(bytes, 8),
    initial: new Uint8Array(),
  } as const;
  return {
    kind: "reference",
    width,
    object: design.add({ kind: "object", name, ...contents, relocations: [], argument: name, location }),
  };
}

/** Each process that serves a flag becomes a thread, which raising the flag splits off. */
function lowerServices(design: Design, instance: Instance, modules: readonly Module[]): void {
  const services = modules.flatMap(({ processes }) =>
    processes.flatMap((process) => {
      const service = serviceIn(process);
      if (!service) return [];
      const builder = design.newProcess(process.name, process.location);
      design.services.set(service.flag, builder.process);
      design.absorbed.add(process);
      return [{ ...service, site: new Site(design, instance.at(process.depth - 1), builder.process, builder) }];
    }),
  );
  for (const { work, site } of services) for (const statement of work) site.statement(statement);
}

function lowerStepped(design: Design, instance: Instance, clock: Variable): void {
  const { top, ports } = design.outside;
  const modules = enclosingModules(top);
  const processes = modules.flatMap((module) => module.processes);
  design.clocks.add(clock);
  const bind = (variable: Variable, signals: readonly ir.Signal[], isShadowed: boolean): void => {
    const shadows = isShadowed ? design.allocateLasting(variable).cells : [];
    const cells = signals.map((signal, leaf) => {
      const shadow = shadows[leaf]?.home;
      return {
        home: {
          kind: "signal",
          width: signal.width,
          signal,
          shadow: shadow?.kind === "variable" ? shadow : undefined,
        } as const,
      };
    });
    instance.at(variable.owner.depth).places.set(variable, { type: variable.type, cells } satisfies Place);
  };
  const updates = processes.flatMap((process) => {
    const pairs = updatesIn(process, clock);
    if (pairs) design.absorbed.add(process);
    return pairs ?? [];
  });
  const signals = new Map<Variable | undefined, ir.Signal[]>();
  for (const [now, next] of updates) {
    const isAlike = keyOf(knownValue(now)) === keyOf(knownValue(next)) && !(ports.has(now) && ports.has(next));
    if (!isAlike)
      unsynthesisable(
        `a signal whose next value ${next.name} starts differently, or is a port as well,`,
        next.location,
      );
    signals.set(now, newSignals(now, design, ports.get(now) ?? ports.get(next), ports.has(next)));
    bind(now, present(signals.get(now)), false);
    bind(next, present(signals.get(now)), next.reads > 1);
    design.signals.add(now);
  }
  for (const [port, pins] of ports) {
    if (updates.flat().includes(port)) continue;
    signals.set(port, newSignals(port, design, pins, port.mode === "out"));
    bind(port, present(signals.get(port)), port.mode === "out" && port.reads > 0);
  }
  for (const process of processes) {
    const { input, level = 0n, value = 0n, targets = [] } = clearingIn(process) ?? {};
    const [[pin], [signal]] = [signals.get(input) ?? [], signals.get(targets[0]) ?? []];
    const isPair = updates.some(([now, next]) => now === targets[0] && next === targets[1] && next.reads <= 1);
    if (!pin || !signal || !isPair) continue;
    signal.clear = { input: pin, level: constant(level, 1).bits, bits: constant(value, signal.width).bits };
    design.absorbed.add(process);
  }
  lowerServices(design, instance, modules);
  // Nothing is built here: a clocked module's variables get their values at power-up.
  const builder = design.newProcess("power_up", top.location);
  design.processes.pop();
  for (const [process, home] of processesToStart(top, new Site(design, instance, builder.process, builder), false))
    startProcess(process, home);
}

function newSignals(
  variable: Variable,
  design: Design,
  pins: readonly ir.Argument[] | undefined,
  isImmediate: boolean,
): ir.Signal[] {
  const { type, location } = variable;
  return zip(leavesOf(type, location), scatter(knownValue(variable) ?? blank(type), type)).map(
    ([leaf, [bits]], place) => {
      if (leaf.isIndexed) unsynthesisable("a signal that is an array", location);
      const [{ width, suffix }, argument] = [leaf, pins?.[place]?.name];
      const initial = constant(bits ?? 0n, width).bits;
      return design.add({
        kind: "signal",
        name: outerName(variable) + suffix,
        width,
        initial,
        argument,
        isImmediate,
        location,
      });
    },
  );
}

/** What a thread does before it changes a polled variable must be seen first, so a wait stands on each side. */
function fencePolledWrites(process: ir.Process, polled: ReadonlySet<unknown>): void {
  if (polled.size === 0) return;
  rewriteOperations(process, (operation, builder) => {
    if ((operation.opcode !== "write" && operation.opcode !== "store") || !polled.has(storageOf(operation)))
      return "keep";
    builder.wait("release");
    builder.append(operation);
    builder.wait("released");
    return "drop";
  });
}
