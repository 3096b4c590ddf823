import { newValue, present, strideOf, zip } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import { enclosingModules } from "../check/program.js";
import type { Design, Instance } from "./design.js";
import { Site } from "./expressions.js";
import { lowerProcess, processesToStart, startProcess } from "./modules.js";
import { readScalar, type Home } from "./places.js";
import { lowerServices } from "./services.js";

/** A call is an activation of the top. Its first process is the IR's top, and the others are threads. */
export function lowerCalled(design: Design, instance: Instance): void {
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
    builder.return(returned && readScalar(returned, builder));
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
