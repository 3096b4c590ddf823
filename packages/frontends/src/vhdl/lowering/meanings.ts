import { demand, WavestepError, type Location } from "@wavestep/ir";
import { isSameType, type Datum, type Type } from "../values/types.js";
import type { Context } from "./context.js";
import { constantPlace, isAcceptable, read, type Place } from "./places.js";

/** An expression whose type only its context can tell: a literal, an aggregate, or a call that is still ambiguous. */
export interface Pending {
  readonly kind: "pending";
  /** Its type where the context tells nothing. */
  readonly likely?: Type;
  fits(type: Type): boolean;
  at(type: Type): Datum;
}

/** An operand, with its place in the source. */
export type Term = (Place | Pending) & { readonly location: Location };

export function termOf(datum: Datum, location: Location): Term {
  return { ...constantPlace(datum), location };
}

export function likelyType(term: Term): Type | undefined {
  return term.kind === "place" ? term.type : term.likely;
}

export function fits(term: Term, type: Type, isExactly = false): boolean {
  return term.kind === "pending" ? term.fits(type) : (isExactly ? isSameType : isAcceptable)(term.type, type);
}

/** The value of a term, as the first of these types that it can have. */
export function settle(context: Context, term: Term, ...wanted: (Type | undefined)[]): Datum {
  if (term.kind === "place") return read(context, term);
  const type = [...wanted, term.likely].find((it) => it && term.fits(it));
  if (!type && wanted[0]) throw new WavestepError(`this is not a value of ${wanted[0].base.name}`, term.location);
  demand(type !== undefined, "the type of this is ambiguous; qualify it, as in bit_vector'(…)", term.location);
  return term.at(type);
}

/** Settles operands that are of one type, or are a vector and its element. */
export function settleTogether(context: Context, terms: readonly Term[]): Datum[] {
  const sure = terms.flatMap((term) => (term.kind === "place" ? term.type : []));
  const likely = terms
    .flatMap((term) => likelyType(term) ?? [])
    .filter((type) => terms.every((term) => fits(term, type)));
  const types = [...sure, ...likely].flatMap((type) => (type.kind === "array" ? [type, type.element] : [type]));
  return terms.map((term) => settle(context, term, ...types));
}
