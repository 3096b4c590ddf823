import { constant, getOrInsert, newValue, present, zip, type Operand } from "@wavestep/ir";
import {
  partsOf,
  portsOf,
  statementsOf,
  type Call,
  type Expression,
  type Module,
  type Node,
} from "../check/program.js";
import { isAggregate } from "../check/types.js";
import { hintsOf } from "../hints.js";
import { outerName } from "../interface.js";
import { scalarOf, unsynthesisable } from "../layout.js";
import { choose } from "./arithmetic.js";
import { Instance, type Callee } from "./design.js";
import type { Site } from "./expressions.js";
import { Flow } from "./flow.js";
import { hasEffect } from "./idioms.js";
import { bound, copyPlace, readScalar } from "./places.js";

export function calleeOf({ callee, location }: Call): Module {
  return callee.kind === "module" ? callee.module : unsynthesisable("a call through a pointer", location);
}

/** Scalars are the operands of the IR's call. An array or a record is copied into the callee's own storage. */
export function lowerCall(call: Call, site: Site): { callee: Callee; result: Operand | undefined } {
  const [module, { builder }] = [calleeOf(call), site];
  const mayChange = call.operands.flatMap(partsOf).some(hasEffect);
  const given = zip(portsOf(module), call.operands).map(([port, operand]) => ({
    port,
    place: site.held(operand, port.type, mayChange),
  }));
  const callee = copyForThread(module, call, site);
  const operands = given.flatMap(({ port, place }) => {
    if (!isAggregate(port.type)) return readScalar(place, builder);
    copyPlace(present(callee.instance.places.get(port)), place, builder);
    return [];
  });
  return { callee, result: builder.call(callee.process, operands) };
}

function copyForThread(module: Module, { location }: Call, site: Site): Callee {
  const outer = site.instance.at(module.depth - 1);
  const copies = getOrInsert(outer.functions, site.thread, () => new Map<Module, Callee | "being lowered">());
  const known = copies.get(module);
  if (known === "being lowered") return unsynthesisable(`the recursion of ${module.name}`, location);
  if (known) return known;
  copies.set(module, "being lowered");
  const callee = lowerFunction(module, site.within(new Instance(module, outer)));
  copies.set(module, callee);
  return callee;
}

function lowerFunction(module: Module, caller: Site): Callee {
  const [{ design, instance }, process, returned] = [caller, present(module.processes[0]), present(module.result)];
  const scalars = portsOf(module).filter(({ type }) => !isAggregate(type));
  const parameters = scalars.map((port) => newValue(port.name, scalarOf(port.type, port.location).width));
  const resultWidth = isAggregate(returned.type) ? undefined : scalarOf(returned.type, returned.location).width;
  const builder = design.newProcess(outerName(module), module.location, resultWidth, parameters);
  builder.process.attributes = hintsOf(module);

  const header = caller.building(builder, caller.thread);
  for (const port of portsOf(module)) instance.places.set(port, design.allocate(port.name, port.type, port.location));
  for (const [port, parameter] of zip(scalars, parameters)) header.write(present(instance.places.get(port)), parameter);
  header.declare(module);
  const body = header.within(new Instance(process, instance));
  body.declare(process);
  const result = present(body.instance.places.get(returned));
  new Flow(process, body, () => builder.return(resultWidth ? readScalar(result, builder) : undefined)).lower();
  return { process: builder.process, instance, result };
}

/** Makes an expression of a function that only chooses, by following every way through it. */
export function lowerChoice(module: Module, operands: readonly Expression[], caller: Site): Operand {
  const [process, outer] = [present(module.processes[0]), new Instance(module, caller.instance.at(module.depth - 1))];
  for (const [port, operand] of zip(portsOf(module), operands))
    outer.places.set(port, caller.held(operand, port.type, false));
  caller.within(outer).declare(module);
  const site = caller.within(new Instance(process, outer));
  for (const variable of process.variables) {
    const { type, initial, location, kind } = variable;
    if (kind === "const" && initial?.kind === "literal") continue;
    const place = initial ? site.held(initial, type, false) : bound(type, constant(0, scalarOf(type, location).width));
    site.instance.places.set(variable, place);
  }
  return resultFrom(present(process.nodes[0]), module, site);
}

function resultFrom(node: Node, module: Module, site: Site): Operand {
  const { instance, builder } = site;
  for (const { target, value } of statementsOf(node))
    instance.places.set(present(target).variable, site.held(value, value.type, false));
  if (node.kind === "exit") return readScalar(present(instance.places.get(present(module.result))), builder);
  const subject = node.kind === "cnd" ? site.bits(node.subject) : undefined;
  const arms = node.edges.map(({ target, choice }) => {
    const branch = new Instance(instance.unit, instance.outer);
    for (const [variable, place] of instance.places) branch.places.set(variable, place);
    return { choice, value: resultFrom(target, module, site.within(branch)) };
  });
  return arms.slice(0, -1).reduceRight(
    (rest, { choice = 0n, value }) => {
      const tested = present(subject);
      if (tested.width > 1) return choose(builder.computeWith("match", tested, choice), value, rest, builder);
      return choice === 1n ? choose(tested, value, rest, builder) : choose(tested, rest, value, builder);
    },
    present(arms.at(-1)).value,
  );
}
