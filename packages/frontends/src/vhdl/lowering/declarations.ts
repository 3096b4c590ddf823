import { boundedType, demand, WavestepError } from "@wavestep/ir";
import type { Declaration, ObjectDeclaration, Of } from "../syntax/tree.js";
import { resized } from "../values/integers.js";
import {
  enumeration,
  holdsReal,
  integer,
  isConstrained,
  leftmost,
  scalarDatum,
  widthOf,
  type Datum,
  type ScalarType,
  type Type,
} from "../values/types.js";
import { unsupported, type Context, type Net } from "./context.js";
import { meaningOf, typeOf, valueAs } from "./expressions.js";
import type { Cell } from "./flow.js";
import { conform, constantPlace, placeIn } from "./places.js";
import type { Scope } from "./scope.js";
import { boundsOf, knownRange, staticRange, withinLimit } from "./subtypes.js";

/** Declares all in the context's scope, and gives the cells of the variables. */
export function declareAll(context: Context, declarations: readonly Declaration[], prefix = ""): Cell[] {
  const cells: Cell[] = [];
  for (const declaration of declarations) {
    context.flow.builder.location = declaration.location;
    if (declaration.kind === "object" && declaration.objectClass === "variable")
      cells.push(declareVariable(context, declaration, prefix));
    else if (declaration.kind === "object" && declaration.objectClass === "signal") {
      const net = newNet(context, declaration, prefix);
      context.scope.declare(declaration.name, placeIn(net, net.type));
    } else declare(context, declaration);
  }
  return cells;
}

/** Declares a name. If that fails, the error is kept until the design uses it. */
export function leniently(scope: Scope, name: string, declare: () => void): void {
  try {
    declare();
  } catch (error) {
    if (!(error instanceof WavestepError)) throw error;
    scope.declare(name, { kind: "refused", error });
  }
}

function declare(context: Context, declaration: Declaration): void {
  const { scope } = context;
  switch (declaration.kind) {
    case "object":
      return declareConstant(context, declaration);
    case "subprogram":
      return scope.declare(declaration.name, { kind: "subprogram", node: declaration, scope });
    case "component":
      return scope.declare(declaration.name, { kind: "component", node: declaration, scope });
    case "binding":
      return scope.declare(`for ${declaration.component}`, { kind: "binding", node: declaration });
    case "alias":
      return declareAlias(context, declaration);
    case "use":
      return use(context, declaration);
    case "library":
      // Any library but the standard ones is taken to be the files given.
      if (scope.find(declaration.name).length === 0)
        for (const work of scope.find("work")) scope.declare(declaration.name, work);
      return;
    case "refused":
      return scope.declare(declaration.name, {
        kind: "refused",
        error: unsupported(`${declaration.name}, ${declaration.what},`, declaration.location),
      });
    default: {
      const type = typeFrom(context, declaration);
      scope.declare(declaration.name, { kind: "type", type });
      if (declaration.kind !== "enumeration") return;
      for (const [position, literal] of declaration.literals.entries())
        scope.declare(literal, { kind: "literal", datum: scalarDatum(position, type) });
    }
  }
}

function typeFrom(
  context: Context,
  declaration: Of<Declaration, "enumeration" | "integer" | "subtype" | "record" | "array">,
): Type {
  const { name, location } = declaration;
  switch (declaration.kind) {
    case "enumeration":
      return enumeration(name, declaration.literals);
    case "integer":
      return { kind: "scalar", base: { name }, range: staticRange(context, declaration.range, integer) };
    case "subtype":
      return typeOf(context, declaration.type);
    case "record": {
      const fields = declaration.fields.map((field) => ({ name: field.name, type: objectType(context, field) }));
      const members = fields.map(({ type }) => type);
      return boundedType({ kind: "record", base: { name }, fields }, members, location);
    }
    case "array":
      return declaration.indices.reduceRight(
        (element, index): Type => {
          const bounds = boundsOf(context, index);
          const range = knownRange(bounds, location);
          const type: ScalarType = { kind: "scalar", base: bounds.left.type.base, range };
          demand(type.base.name !== "std_ulogic", "an array that std_ulogic indexes is not supported", location);
          const isOpen = index.kind === "constrained" && !index.range;
          return withinLimit(
            { kind: "array", base: { name }, index: type, element, range: isOpen ? undefined : range },
            location,
          );
        },
        typeOf(context, declaration.element),
      );
  }
}

function objectType(context: Context, { name, type: indication, location }: ObjectDeclaration): Type {
  const type = typeOf(context, indication);
  demand(isConstrained(type), `${name} needs bounds, since ${type.base.name} is unbounded`, location);
  return type;
}

/** A deferred constant is declared again, with its value, in the package's body. */
function declareConstant(context: Context, { name, type: indication, value }: ObjectDeclaration): void {
  if (!value) return;
  const type = typeOf(context, indication);
  const datum = valueAs(context, value, type);
  context.scope.declare(name, constantPlace({ ...datum, name }, type.kind === "scalar" ? type : datum.type));
}

function firstValue(context: Context, { value }: ObjectDeclaration, type: Type): Datum {
  return value ? valueAs(context, value, type) : { type, bits: leftmost(type) };
}

function declareVariable(context: Context, declaration: ObjectDeclaration, prefix: string): Cell {
  const cell: Cell = { kind: "cell", name: prefix + declaration.name, type: objectType(context, declaration) };
  context.flow.cells.set(cell, firstValue(context, declaration, cell.type));
  context.scope.declare(declaration.name, placeIn(cell, cell.type));
  return cell;
}

export function newNet(
  context: Context,
  declaration: ObjectDeclaration,
  prefix: string,
  type = objectType(context, declaration),
): Net {
  const [{ name, location }, datum] = [declaration, firstValue(context, declaration, type)];
  demand(!holdsReal(type), `${name} is a signal that holds a real number, which cannot be synthesised`, location);
  const initial = type.kind === "scalar" ? resized(context.flow.logic, datum, widthOf(type)) : datum.bits;
  return { kind: "net", name: prefix + name, type, location, initial };
}

function declareAlias(context: Context, { name, type, target, location }: Of<Declaration, "alias">): void {
  const meaning = meaningOf(context, target);
  if (meaning.kind === "overloads")
    return meaning.overloads.forEach((overload) => context.scope.declare(name, overload));
  demand(meaning.kind !== "pending" && meaning.kind !== "range", "an alias needs a name", location);
  const isRetyped = type && meaning.kind === "place" && meaning.type.kind === "array";
  context.scope.declare(
    name,
    isRetyped
      ? { ...meaning, type: conform(context, { type: meaning.type, bits: [] }, typeOf(context, type), location).type }
      : meaning,
  );
}

function use({ scope }: Context, { path: [first = "", second = "", third], location }: Of<Declaration, "use">): void {
  const [entry] = scope.find(first);
  if (entry?.kind === "package") return scope.use(entry.scope, second);
  if (entry?.kind !== "library") throw scope.unknown(first, location);
  // Entities are found without this.
  if (second === "all") return;
  if (third) scope.use(entry.open(second, location), third);
  else scope.declare(second, { kind: "package", scope: entry.open(second, location) });
}
