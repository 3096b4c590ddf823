import { demand, present, WavestepError, zip, type Location } from "@wavestep/ir";
import type { Association, Expression, ObjectDeclaration, Subprogram } from "../syntax/tree.js";
import { asWordOperation } from "../values/idioms.js";
import { isSameType, leftmost, type Datum, type Type } from "../values/types.js";
import type { Context } from "./context.js";
import { declareAll } from "./declarations.js";
import { meaningOf, termFor, typeOf, valueAs } from "./expressions.js";
import type { Cell, Path } from "./flow.js";
import { fits, likelyType, settle, settleTogether, type Pending, type Term } from "./meanings.js";
import { predefinedOperator } from "./operators.js";
import { conform, constantPlace, type Place } from "./places.js";
import { Scope, type Overload } from "./scope.js";
import { runAll } from "./statements.js";

/** Recursion must end by static tests, since every call is inlined. */
const deepestCall = 100;

interface Actual {
  readonly formal?: string;
  readonly term: Term;
}

interface Callee {
  readonly node: Subprogram;
  readonly scope: Scope;
  /** One for each parameter. Undefined stands for its default. */
  readonly terms: readonly (Term | undefined)[];
}

export function formalOf({ choices: [formal] }: Association): string | undefined {
  if (!formal) return undefined;
  demand(formal.kind === "name", "only a whole parameter or generic can be associated", formal.location);
  return formal.name;
}

function actualsOf(context: Context, elements: readonly Association[]): Actual[] {
  return elements
    .filter(({ value }) => value.kind !== "open")
    .map((it) => ({ formal: formalOf(it), term: termFor(context, it.value) }));
}

/** The subprograms that take these actuals, from the innermost out. */
function candidates(
  context: Context,
  overloads: readonly Overload[],
  actuals: readonly Actual[],
  isFunction: boolean,
): Callee[] {
  const matching = (isExactly: boolean): Callee[] =>
    overloads.flatMap((overload) => {
      if (overload.kind !== "subprogram" || isFunction !== (overload.node.result !== undefined)) return [];
      const { node, scope } = overload;
      const terms = node.parameters.map(
        ({ name }, position) =>
          actuals.find(({ formal }, index) => (formal ? formal === name : index === position))?.term,
      );
      const takes = ({ type, value }: ObjectDeclaration, position: number): boolean => {
        const [term, wanted] = [terms[position], signatureType({ ...context, scope }, type)];
        return term ? wanted !== undefined && fits(term, wanted, isExactly) : value !== undefined;
      };
      return terms.filter(Boolean).length === actuals.length && node.parameters.every(takes)
        ? { node, scope, terms }
        : [];
    });
  const exact = matching(true);
  return exact.length > 0 ||
    actuals.length === 0 ||
    /^\W/.test(overloads.find((it) => it.kind === "subprogram")?.node.name ?? "")
    ? exact
    : matching(false);
}

/** An overload on a type that has no hardware must not spoil the others. */
export function signatureType(context: Context, indication: Expression): Type | undefined {
  const mark = indication.kind === "apply" || indication.kind === "constrained" ? indication.prefix : indication;
  return mark.kind === "name" && context.scope.find(mark.name)[0]?.kind === "refused"
    ? undefined
    : typeOf(context, mark);
}

/** Picks among the literals and the source's own functions. It gives nothing if none takes these actuals. */
export function callOverloaded(
  context: Context,
  overloads: readonly Overload[],
  actuals: readonly Actual[],
  location: Location,
): Place | Pending | undefined {
  const literals = overloads.flatMap((it) =>
    it.kind === "literal" && actuals.length === 0 ? { type: it.datum.type, run: () => it.datum } : [],
  );
  const functions = candidates(context, overloads, actuals, true).map((callee) => ({
    type: typeOf({ ...context, scope: callee.scope }, present(callee.node.result)),
    run: () => inlineFunction(context, callee, location),
  }));
  const [first, ...others] = [...literals, ...functions];
  if (!first) return undefined;
  const isCharacter = literals.length > 0 && first.type.base.name === "character";
  if (!isCharacter && others.every(({ type }) => isSameType(type, first.type))) return constantPlace(first.run());
  const find = (type: Type): typeof first | undefined => [first, ...others].find((it) => isSameType(it.type, type));
  return {
    kind: "pending",
    likely: first.type,
    fits: (type) => find(type) !== undefined,
    at: (type) => present(find(type)).run(),
  };
}

export function callFunction(
  context: Context,
  { name, overloads }: { name: string; overloads: readonly Overload[] },
  elements: readonly Association[],
  location: Location,
): Place | Pending {
  const actuals = actualsOf(context, elements);
  const own = callOverloaded(context, overloads, actuals, location);
  if (own) return own;
  const terms = actuals.map(({ term }) => term);
  if (/^\W/.test(name) && terms.length > 0) return predefinedOperator(context, name, terms, location);
  const builtins = overloads.filter((overload) => overload.kind === "builtin");
  const operands = builtins.length > 0 ? settleTogether(context, inOrder(actuals)) : [];
  context.flow.builder.location = location;
  for (const { apply } of builtins) {
    const result = apply(context.flow.logic, operands, context.scope);
    if (result) return constantPlace(result);
  }
  throw noneTakes("function", name, actuals, location);
}

/** The standard functions' first parameters, for calls that name them. */
function inOrder(actuals: readonly Actual[]): Term[] {
  const rank = ({ formal }: Actual): number =>
    formal === undefined || ["arg", "l", "s", "b"].includes(formal) ? 0 : 1;
  return actuals.toSorted((a, b) => rank(a) - rank(b)).map(({ term }) => term);
}

function noneTakes(kind: string, name: string, actuals: readonly Actual[], location: Location): WavestepError {
  const types = actuals.map(({ term }) => likelyType(term)?.base.name ?? "an aggregate");
  return new WavestepError(`no ${kind} ${name} that can be synthesised takes (${types.join(", ")})`, location);
}

export function callProcedure(context: Context, call: Expression): void {
  const [prefix, elements] = call.kind === "apply" ? [call.prefix, call.elements] : [call, []];
  const meaning = meaningOf(context, prefix);
  demand(meaning.kind === "overloads", "expected a procedure", call.location);
  const actuals = actualsOf(context, elements);
  const [callee] = candidates(context, meaning.overloads, actuals, false);
  if (!callee) throw noneTakes("procedure", meaning.name, actuals, call.location);
  inline(context, callee, bind(context, callee), call.location);
}

/** A function is a piece of logic, so its branches become selections unless it has a loop that cannot be unrolled. */
function inlineFunction(context: Context, callee: Callee, location: Location): Datum {
  const [{ flow }, places] = [context, bind(context, callee)];
  const result: Cell = {
    kind: "cell",
    name: callee.node.name,
    type: typeOf({ ...context, scope: callee.scope }, present(callee.node.result)),
  };
  return flow.preferFlat(() => {
    const before = flow.logic.definitions.size;
    inline(context, callee, places, location, result);
    const datum = flow.isReachable ? flow.cells.get(result) : undefined;
    demand(datum !== undefined, `${result.name} never returns a value from this call`, location);
    flow.cells.delete(result);
    const operands = places.flatMap(({ root }) => (root.kind === "constant" ? root.datum : []));
    const isBitSerial = flow.isFlat && flow.logic.definitions.size - before > 8;
    return (isBitSerial ? asWordOperation(flow.logic, operands, datum) : undefined) ?? datum;
  });
}

/** Signals and results are passed by reference, and all else by value. */
function bind(context: Context, { node, scope, terms }: Callee): Place[] {
  const inner = { ...context, scope };
  return node.parameters.map(({ name, objectClass, mode, type: indication, value }, position) => {
    const [term, type] = [terms[position], typeOf(inner, indication)];
    if (!term) return constantPlace(valueAs(inner, present(value), type));
    if (objectClass !== "signal" && mode === "in")
      return constantPlace(conform(context, settle(context, term, type), type, term.location));
    demand(term.kind === "place", `${name} needs a variable or a signal`, term.location);
    return type.kind === "array"
      ? { ...term, type: conform(context, { type: term.type, bits: [] }, type, term.location).type }
      : term;
  });
}

function inline(
  caller: Context,
  { node, scope }: Callee,
  places: readonly Place[],
  location: Location,
  result?: Cell,
): void {
  const { flow } = caller;
  demand(
    caller.depth < deepestCall,
    `${node.name} calls itself, and no static test ends that within ${deepestCall} calls`,
    location,
  );
  const context = { ...caller, scope: new Scope(scope), depth: caller.depth + 1 };
  for (const [{ name }, place] of zip(node.parameters, places)) context.scope.declare(name, place);
  const locals = declareAll(context, node.declarations);
  const returns: Path[] = [];
  runAll(context, node.body, { loops: [], returns, result });
  const [end, model] = [flow.leave(), result && returns[0]?.cells.get(result)];
  // The source fails if a function runs off its end, so any value will do.
  if (result && model) end?.cells.set(result, { type: model.type, bits: leftmost(model.type) });
  for (const path of [...returns, end]) for (const cell of locals) path?.cells.delete(cell);
  flow.builder.location = location;
  flow.join([...returns, end], `${node.name}.end`);
}
