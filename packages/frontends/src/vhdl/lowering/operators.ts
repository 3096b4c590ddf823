import { WavestepError, type Location } from "@wavestep/ir";
import { predefined } from "../library/operators.js";
import type { Expression, Of } from "../syntax/tree.js";
import { boolean, knownValue, scalarDatum, type Datum, type Type } from "../values/types.js";
import { concatenation } from "./aggregates.js";
import { callOverloaded } from "./calls.js";
import type { Context } from "./context.js";
import { termFor } from "./expressions.js";
import { fits, likelyType, settle, settleTogether, termOf, type Pending, type Term } from "./meanings.js";
import { constantPlace, type Place } from "./places.js";
import { isOverload } from "./scope.js";

/** The left operand that decides each short-circuit operator, and the result then. */
const shortCircuits = new Map([
  ["and", [0n, 0]],
  ["nand", [0n, 1]],
  ["or", [1n, 1]],
  ["nor", [1n, 0]],
]);

export function operator(context: Context, { name, operands, location }: Of<Expression, "operator">): Place | Pending {
  const terms: Term[] = [];
  for (const operand of operands) {
    const [[left], [deciding, result] = []] = [terms, shortCircuits.get(name)];
    if (left && result !== undefined && likelyType(left)?.base === boolean.base) {
      const datum = settle(context, left);
      if (knownValue(datum) === deciding) return constantPlace(scalarDatum(result, boolean));
      terms[0] = termOf(datum, left.location);
    }
    terms.push(termFor(context, operand));
  }
  const overloads = context.scope.find(name).filter(isOverload);
  return (
    callOverloaded(
      context,
      overloads,
      terms.map((term) => ({ term })),
      location,
    ) ?? predefinedOperator(context, name, terms, location)
  );
}

export function predefinedOperator(
  context: Context,
  name: string,
  terms: readonly Term[],
  location: Location,
): Place | Pending {
  if (name === "&") return concatenation(context, terms);
  const apply = (operands: readonly Datum[]): Datum => {
    context.flow.builder.location = location;
    const result = predefined(context.flow.logic, name, operands, context.scope);
    if (result) return result;
    throw new WavestepError(
      `no "${name}" is visible for ${operands.map(({ type }) => type.base.name).join(" and ")}`,
      location,
    );
  };
  const keepsType = name === "not" || (terms.length === 2 && /^(n?and|x?n?or|[-+])$/.test(name));
  if (!keepsType || terms.some(({ kind }) => kind === "place"))
    return constantPlace(apply(settleTogether(context, terms)));
  const suits = (type: Type): boolean => terms.every((term) => fits(term, type));
  const likely = terms.flatMap((term) => likelyType(term) ?? []).find(suits);
  if (!likely && terms.every(likelyType)) return constantPlace(apply(settleTogether(context, terms)));
  return {
    kind: "pending",
    likely,
    fits: suits,
    at: (type) => apply(terms.map((term) => settle(context, term, type))),
  };
}
