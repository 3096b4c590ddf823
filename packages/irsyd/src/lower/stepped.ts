import { constant, zip } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import { enclosingModules, type Variable } from "../check/program.js";
import { blank, keyOf } from "../execute/values.js";
import { outerName } from "../interface.js";
import { leavesOf, scatter, unsynthesisable } from "../layout.js";
import type { Design, Instance } from "./design.js";
import { knownValue } from "./design.js";
import { Site } from "./expressions.js";
import { clearingIn, updatesIn } from "./idioms.js";
import { processesToStart, startProcess } from "./modules.js";
import type { Cell } from "./places.js";
import { lowerServices } from "./services.js";

type Update = readonly [now: Variable, next: Variable];

/** Each process of a clocked module runs from power-up, but for those that stand for signals and their clears. */
export function lowerStepped(design: Design, instance: Instance, clock: Variable): void {
  const { top } = design.outside;
  const modules = enclosingModules(top);
  const processes = modules.flatMap((module) => module.processes);
  design.clocks.add(clock);
  const updates = processes.flatMap((process) => {
    const pairs = updatesIn(process, clock);
    if (pairs) design.absorbed.add(process);
    return pairs ?? [];
  });
  const signals = declareSignals(updates, design, instance);
  for (const process of processes) {
    const { input, level = 0n, value = 0n, targets = [] } = clearingIn(process) ?? {};
    const [[pin], [signal]] = [signals.get(input) ?? [], signals.get(targets[0]) ?? []];
    const isPair = updates.some(([now, next]) => now === targets[0] && next === targets[1] && next.reads <= 1);
    if (!pin || !signal || !isPair) continue;
    signal.clear = { input: pin, level: constant(level, 1).bits, bits: constant(value, signal.width).bits };
    design.absorbed.add(process);
  }
  lowerServices(design, instance, modules);
  // No process activates the top, so nothing is built at this site.
  const builder = design.newProcess("power_up", top.location);
  design.processes.pop();
  const site = new Site(design, instance, builder.process, builder);
  for (const [process, home] of processesToStart(top, site, false)) startProcess(process, home);
}

/** An output that has no update shows each write at once. */
function declareSignals(
  updates: readonly Update[],
  design: Design,
  instance: Instance,
): Map<Variable | undefined, ir.Signal[]> {
  const { ports } = design.outside;
  const signals = new Map<Variable | undefined, ir.Signal[]>();
  const bind = (variable: Variable, own: readonly ir.Signal[], isShadowed: boolean): void => {
    const shadows = isShadowed ? design.allocateLasting(variable).cells.map(({ home }) => home) : [];
    const cells = own.map((signal, leaf): Cell => {
      const shadow = shadows[leaf]?.kind === "variable" ? shadows[leaf] : undefined;
      return { home: { kind: "signal", width: signal.width, signal, shadow } };
    });
    instance.at(variable.owner.depth).places.set(variable, { type: variable.type, cells });
  };
  for (const [now, next] of updates) {
    const isAlike = keyOf(knownValue(now)) === keyOf(knownValue(next)) && !(ports.has(now) && ports.has(next));
    if (!isAlike)
      unsynthesisable(
        `a signal whose next value ${next.name} starts differently, or is a port as well,`,
        next.location,
      );
    const own = newSignals(now, design, ports.get(now) ?? ports.get(next), ports.has(next));
    signals.set(now, own);
    bind(now, own, false);
    // The update itself reads the next value once.
    bind(next, own, next.reads > 1);
    design.signals.add(now);
  }
  for (const [port, pins] of ports) {
    if (updates.flat().includes(port)) continue;
    const own = newSignals(port, design, pins, port.mode === "out");
    signals.set(port, own);
    bind(port, own, port.mode === "out" && port.reads > 0);
  }
  return signals;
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
