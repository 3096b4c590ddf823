import { demand } from "@wavestep/ir";
import type { Context } from "../lowering/context.js";
import { newNet } from "../lowering/declarations.js";
import { tapOf } from "../lowering/edges.js";
import { placeOf, typeOf, valueOf } from "../lowering/expressions.js";
import { conform, placeIn, type Place } from "../lowering/places.js";
import { Scope } from "../lowering/scope.js";
import { rootNames } from "../syntax/expressions.js";
import type { Association, Expression, ObjectDeclaration, Statement } from "../syntax/tree.js";
import { spliceBits } from "../values/bits.js";
import { contains, isConstrained, isSameType, isSigned, widthOf, type Type } from "../values/types.js";
import type { Placed } from "./elaboration.js";
import { Probe } from "./probe.js";

/** The names that a formal or an actual may be about: `x` in `x(1)`, or in the conversion `f(x)`. */
export function namesIn(part: Expression): string[] {
  const [only, ...others] = part.kind === "apply" ? part.elements : [];
  return [...rootNames(part), ...(only && others.length === 0 ? rootNames(only.value) : [])];
}

/**
 * Declares a port of an instance. Where it can, the port is another name for its actual, which is how a clock reaches
 * the processes inside. Otherwise it is a net of its own, and this gives the assignments that link the two.
 */
export function connect(
  outer: Context,
  inner: Context,
  port: ObjectDeclaration,
  associations: readonly Association[],
  prefix: string,
): Placed[] {
  const probing = new Probe(outer, port.location).context;
  const isAbout = (formal: Expression): boolean =>
    namesIn(formal).includes(port.name) && (rootNames(formal)[0] === port.name || isConversion(outer, formal));
  const links = associations.flatMap(({ choices: [formal], value }) =>
    formal && isAbout(formal) && value.kind !== "open" ? { formal, value } : [],
  );
  demand(
    links.length > 0 || port.mode !== "in" || port.value !== undefined,
    `the input ${prefix}${port.name} is not connected, and has no default`,
    port.location,
  );
  const whole = links.find(({ formal }) => formal.kind === "name")?.value;
  const actual = whole && tapOf(probing, whole) ? placeOf(probing, whole) : undefined;
  let type = typeOf(inner, port.type);
  if (whole && !isConstrained(type)) type = conform(inner, valueOf(probing, whole, type), type, whole.location).type;
  const net = newNet(inner, port, prefix, isConstrained(type) ? type : undefined);
  if (actual?.root.kind === "net" && isAlike(actual, type)) {
    if (port.mode !== "in") actual.root.initial = spliceBits(actual.root.initial, actual.low, net.initial);
    inner.scope.declare(port.name, { ...actual, type: type.kind === "scalar" ? actual.type : type });
    return [];
  }
  demand(
    port.mode !== "inout" || links.length === 0,
    `the inout port ${port.name} must be tied to a signal of its own subtype`,
    port.location,
  );
  inner.scope.declare(port.name, placeIn(net, type));
  return links.map(({ formal, value }) => link(outer, placeIn(net, type), port, formal, value, prefix));
}

function isConversion({ scope }: Context, formal: Expression): boolean {
  return (
    formal.kind === "apply" &&
    scope
      .find(rootNames(formal)[0] ?? "")
      .some(({ kind }) => kind === "type" || kind === "subprogram" || kind === "builtin")
  );
}

/** Whether the two have the same bits for the same values. */
function isAlike(actual: Place, type: Type): boolean {
  const isCoded = widthOf(actual.type) === widthOf(type) && isSigned(actual.type) === isSigned(type);
  const holdsDefault =
    type.kind !== "scalar" || actual.type.kind !== "scalar" || contains(actual.type.range, type.range.left);
  return actual.moves.length === 0 && isSameType(actual.type, type) && isCoded && holdsDefault;
}

function link(
  outer: Context,
  place: Place,
  port: ObjectDeclaration,
  formal: Expression,
  actual: Expression,
  prefix: string,
): Placed {
  const [scope, name, { location }] = [new Scope(outer.scope), `the port ${port.name}`, actual];
  scope.declare(name, place);
  const renamed = (part: Expression): Expression => {
    if (part.kind === "apply" && rootNames(part)[0] !== port.name)
      return { ...part, elements: part.elements.map((it) => ({ ...it, value: renamed(it.value) })) };
    return part.kind === "name"
      ? { ...part, name }
      : "prefix" in part
        ? { ...part, prefix: renamed(part.prefix) }
        : part;
  };
  const [target, value] = port.mode === "in" ? [renamed(formal), actual] : [actual, renamed(formal)];
  const body: Statement[] = [{ kind: "assign", target, value, isSignal: true, location }];
  return {
    scope,
    prefix,
    node: { kind: "process", label: port.name, sensitivity: "all", declarations: [], body, mentions: [], location },
  };
}
