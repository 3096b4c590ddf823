import { getOrInsert, suggest, WavestepError, type Location } from "@wavestep/ir";
import type { Declaration, Of, Subprogram } from "../syntax/tree.js";
import type { Logic } from "../values/logic.js";
import type { Arithmetic, Datum, Type } from "../values/types.js";
import type { Place } from "./places.js";

/** A function of a standard package. It gives nothing if the operands are not its own. */
export type Builtin = (logic: Logic, operands: readonly Datum[], scope: Scope) => Datum | undefined;

export type Overload =
  | { readonly kind: "literal"; readonly datum: Datum }
  | { readonly kind: "subprogram"; readonly node: Subprogram; readonly scope: Scope }
  | { readonly kind: "builtin"; readonly apply: Builtin };

/** What a name is declared as. */
export type Entry =
  | Overload
  | Place
  | { readonly kind: "type"; readonly type: Type }
  | { readonly kind: "library"; readonly open: (name: string, location: Location) => Scope }
  | { readonly kind: "package"; readonly scope: Scope }
  | { readonly kind: "component"; readonly node: Of<Declaration, "component">; readonly scope: Scope }
  | { readonly kind: "binding"; readonly node: Of<Declaration, "binding"> }
  | { readonly kind: "arithmetic"; readonly arithmetic: Arithmetic }
  /** A declaration that has no hardware, and is an error only if it is used. */
  | { readonly kind: "refused"; readonly error: WavestepError };

export function isOverload(entry: Entry): entry is Overload {
  return entry.kind === "literal" || entry.kind === "subprogram" || entry.kind === "builtin";
}

export class Scope {
  readonly #entries = new Map<string, Entry[]>();
  readonly #used: { readonly scope: Scope; readonly name: string }[] = [];

  constructor(readonly parent?: Scope) {}

  declare(name: string, entry: Entry): void {
    getOrInsert(this.#entries, name, (): Entry[] => []).unshift(entry);
  }

  /** Makes one name of a package visible, or "all". */
  use(scope: Scope, name: string): void {
    this.#used.unshift({ scope, name });
  }

  own(name: string): readonly Entry[] {
    return this.#entries.get(name) ?? [];
  }

  /** Every meaning of a name, from the innermost out. */
  find(name: string): Entry[] {
    const scopes = this.#chain();
    const used = scopes.flatMap((scope) => scope.#used).filter((it) => it.name === "all" || it.name === name);
    return [...scopes, ...used.map(({ scope }) => scope)].flatMap((scope) => scope.own(name));
  }

  unknown(name: string, location: Location): WavestepError {
    const scopes = this.#chain().flatMap((scope) => [scope, ...scope.#used.map((it) => it.scope)]);
    const hint = suggest(
      name,
      scopes.flatMap((scope) => [...scope.#entries.keys()].filter((key) => /^\w+$/.test(key))),
    );
    return new WavestepError(`${name} is not declared${hint.endsWith("?") ? `; ${hint}` : ""}`, location);
  }

  #chain(): Scope[] {
    return this.parent ? [this, ...this.parent.#chain()] : [this];
  }
}
