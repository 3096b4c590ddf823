import { checkModule, demand, orderBlocks, present, rewriteOperations, storageOf } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import { enclosingModules, staticModulesOf, type Module } from "../check/program.js";
import type { Interface } from "../interface.js";
import { unsynthesisable } from "../layout.js";
import { lowerCalled } from "./called.js";
import { Design, Instance } from "./design.js";
import { lowerStepped } from "./stepped.js";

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
  for (const process of processes) {
    refuseGlitches(process, design.polled);
    fencePolledWrites(process, new Set(design.polled.flatMap((homes) => [...homes])));
  }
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

/** A node takes no time, but its writes take a cycle each, and an event would see those in between. */
function refuseGlitches({ blocks }: ir.Process, events: readonly ReadonlySet<unknown>[]): void {
  for (const { operations } of blocks) {
    const writes = operations.filter(({ opcode }) => opcode === "write" || opcode === "store");
    const [second] = events.flatMap((polled) => writes.filter((it) => polled.has(storageOf(it))).slice(1));
    if (second) unsynthesisable("a node with several writes to what one event reads", second.location);
  }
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
