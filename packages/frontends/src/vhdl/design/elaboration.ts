import { demand, limits, suggest, WavestepError, type Location } from "@wavestep/ir";
import { formalOf } from "../lowering/calls.js";
import type { Context, Net } from "../lowering/context.js";
import { declareAll, leniently, newNet } from "../lowering/declarations.js";
import { conditionOf, valueAs, typeOf } from "../lowering/expressions.js";
import { constantPlace, placeIn } from "../lowering/places.js";
import { Scope } from "../lowering/scope.js";
import { boundsOf, knownRange } from "../lowering/subtypes.js";
import type {
  Architecture,
  Association,
  Concurrent,
  Entity,
  EntityName,
  Expression,
  Instance,
  Interface,
  Of,
  ProcessStatement,
  Region,
} from "../syntax/tree.js";
import { lengthOf, nth, scalarDatum } from "../values/types.js";
import { settingFrom, type Setting } from "./generics.js";
import type { Library } from "./library.js";
import { connect, namesIn } from "./ports.js";

/** A process of one instance. */
export interface Placed {
  readonly node: ProcessStatement;
  readonly scope: Scope;
  /** The labels of the instances around it, each with a dot. */
  readonly prefix: string;
}

/** A design without its hierarchy. */
export interface Elaborated {
  readonly entity: Entity;
  readonly architecture: Architecture;
  readonly settings: readonly Setting[];
  readonly ports: readonly Net[];
  readonly processes: readonly Placed[];
}

/** An expression, with the scope in which it was written. */
export interface Given {
  readonly value: Expression;
  readonly scope: Scope;
}

export function elaborate(
  library: Library,
  top: EntityName,
  macros: readonly string[],
  location: Location,
): Elaborated {
  const [entity, architecture] = library.design(top, location);
  const context = entityContext(library, entity, architecture);
  const settings = macros.map((macro) => settingFrom(context, entity, macro));
  declareGenerics(context, entity, new Map(settings.map(({ name, value }) => [name, { value, scope: context.scope }])));
  const ports = entity.ports.map((port): Net => {
    demand(
      port.mode !== "inout" && port.mode !== "linkage",
      `${port.name} is an ${port.mode} port of the top, and tri-state pins cannot be synthesised`,
      port.location,
    );
    const net: Net = { ...newNet(context, port, ""), pin: port.mode === "in" ? "input" : "output" };
    context.scope.declare(port.name, placeIn(net, net.type));
    return net;
  });
  return { entity, architecture, settings, ports, processes: inside(library, context.scope, entity, architecture, "") };
}

function entityContext(library: Library, entity: Entity, architecture: Architecture): Context {
  const context = library.staticContext(new Scope(library.root), entity.location);
  declareAll(context, [...entity.context, ...architecture.context]);
  return context;
}

/** A generic that has no hardware, such as a delay, is an error only where it is used. */
function declareGenerics(context: Context, { generics }: Interface, given: ReadonlyMap<string, Given>): void {
  for (const { name, type: indication, value: own, location } of generics) {
    const { value, scope } = given.get(name) ?? { value: own, scope: context.scope };
    demand(value !== undefined, `the generic ${name} has no value; for the top, give -D ${name}=VALUE`, location);
    leniently(context.scope, name, () => {
      const type = typeOf(context, indication);
      const datum = valueAs({ ...context, scope }, value, type);
      context.scope.declare(name, constantPlace(datum, type.kind === "scalar" ? type : datum.type));
    });
  }
}

function inside(library: Library, scope: Scope, entity: Entity, architecture: Architecture, prefix: string): Placed[] {
  return [entity, architecture].flatMap((region) => expand(library, scope, region, prefix, region.location));
}

function expand(
  library: Library,
  scope: Scope,
  { declarations, statements }: Region,
  prefix: string,
  location: Location,
): Placed[] {
  demand(
    prefix.split(".").length < limits.nesting,
    `the instances nest deeper than the limit of ${limits.nesting}`,
    location,
  );
  library.spend(location);
  const context = library.staticContext(scope, location);
  const variable = declarations.find((it) => it.kind === "object" && it.objectClass === "variable");
  demand(!variable, "a variable belongs in a process or a subprogram", variable?.location);
  declareAll(context, declarations, prefix);
  return statements.flatMap((node): Placed[] => {
    if (node.kind === "process") return [{ node, scope, prefix }];
    return node.kind === "instance"
      ? instantiate(library, context, node, `${prefix}${node.label}.`)
      : generate(library, context, node, prefix);
  });
}

function generate(
  library: Library,
  context: Context,
  { label, counter, arms, location }: Of<Concurrent, "generate">,
  prefix: string,
): Placed[] {
  const chosen = arms.find(({ condition }) => {
    const holds = condition && conditionOf(context, condition);
    demand(holds?.kind !== "value", "this condition must be static", location);
    return holds?.bits !== 0n;
  });
  if (!chosen) return [];
  if (!counter) return expand(library, new Scope(context.scope), chosen.body, `${prefix}${label}.`, location);
  const bounds = boundsOf(context, counter.range);
  const range = knownRange(bounds, location);
  demand(
    lengthOf(range) <= limits.operations,
    `this makes more than the limit of ${limits.operations} copies`,
    location,
  );
  return Array.from({ length: lengthOf(range) }, (_, position) => nth(range, position)).flatMap((index) => {
    const scope = new Scope(context.scope);
    scope.declare(counter.name, constantPlace(scalarDatum(index, bounds.left.type)));
    return expand(library, scope, chosen.body, `${prefix}${label}_${index}.`, location);
  });
}

/** A component gives the order of the associations, and defaults. Its entity is matched to it by name. */
function instantiate(library: Library, outer: Context, node: Instance, prefix: string): Placed[] {
  const { unit, label, location } = node;
  const [component] = typeof unit === "string" ? outer.scope.find(unit).filter((it) => it.kind === "component") : [];
  const bindings =
    typeof unit === "string"
      ? outer.scope.find(`for ${unit}`).flatMap((it) => (it.kind === "binding" ? it.node : []))
      : [];
  const binding =
    bindings.find(({ labels }) => labels.includes(label)) ??
    bindings.find(({ labels }) => labels.includes("all") || labels.includes("others"));
  const [entity, architecture] = library.design(
    typeof unit === "string" ? (binding ?? { entity: unit }) : unit,
    location,
  );
  const [header, context] = [component?.node ?? entity, entityContext(library, entity, architecture)];
  const generics = new Map<string, Given>();
  for (const { name, value } of component?.node.generics ?? [])
    if (value && component) generics.set(name, { value, scope: component.scope });
  for (const association of named(node.generics, header.generics, entity.generics, location)) {
    if (association.value.kind !== "open")
      generics.set(formalOf(association) ?? "", { value: association.value, scope: outer.scope });
  }
  declareGenerics(context, entity, generics);
  const associations = named(node.ports, header.ports, entity.ports, location);
  const links = entity.ports.flatMap((port) => connect(outer, context, port, associations, prefix));
  return [...links, ...inside(library, context.scope, entity, architecture, prefix)];
}

/** Gives each positional association its formal. */
function named(
  associations: readonly Association[],
  order: Interface["ports"],
  declared: Interface["ports"],
  location: Location,
): Association[] {
  const names = declared.map(({ name }) => name);
  return associations.map(({ choices: [given], value }, position) => {
    const name = order[position]?.name;
    const formal: Expression | undefined = given ?? (name === undefined ? undefined : { kind: "name", name, location });
    demand(formal !== undefined, `this has more than the ${order.length} associations that it can take`, location);
    const mentioned = namesIn(formal);
    if (!mentioned.some((it) => names.includes(it)))
      throw new WavestepError(
        `the entity has no ${mentioned[0]}; ${suggest(mentioned[0] ?? "", names)}`,
        formal.location,
      );
    return { choices: [formal], value };
  });
}
