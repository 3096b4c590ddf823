import {
  demand,
  formatLocation,
  limits,
  lowBits,
  present,
  readBytes,
  sizeOf,
  WavestepError,
  type Channel,
  type Location,
  type Signal,
} from "@wavestep/ir";
import type { DebugInfo, Node } from "../debug-info.js";
import { contentsOf } from "../program.js";
import { sourceNameOf, type Definition, type Unit } from "../unit.js";

const kinds = ["source", "sink", "channel", "input", "output", "signal", "thread", "process"] as const;

interface Common {
  readonly name: string;
  readonly location: Location;
}

/** Words go through it. */
export interface Carrier extends Common {
  readonly kind: Exclude<(typeof kinds)[number], "thread" | "process">;
  readonly storage: Channel | Signal;
  readonly signed: boolean;
  /** The bytes that a word takes in C's memory. */
  readonly size: number;
}

/** What one of the `WS_` macros of wavestep.h declares. */
export type Declaration =
  Carrier | (Common & { readonly kind: "thread" }) | (Common & { readonly kind: "process"; readonly body: Definition });

/** In the order of the source. Of those that several files declare, the first stands for all, as it does in linking. */
export function readDeclarations(units: readonly Unit[]): Map<Definition, Declaration> {
  const declarations = new Map<Definition, Declaration>();
  for (const { definitions } of units) {
    const variables = [...definitions.values()].filter(({ kind }) => kind === "variable");
    for (const definition of variables.sort((a, b) => orderOf(a) - orderOf(b))) {
      const declaration = readDeclaration(definition);
      if (!declaration) continue;
      const { kind, name, location } = declaration;
      const first = [...declarations.values()].find((it) => kind !== "process" && it.name === name);
      if (!first) declarations.set(definition, declaration);
      else if (shapeOf(first) !== shapeOf(declaration))
        throw new WavestepError(`${name} is declared otherwise at ${formatLocation(first.location)}`, location);
    }
  }
  return declarations;
}

function membersOf({ unit: { debug }, debug: variable }: Definition): (Node | undefined)[] {
  return debug.children(debug.child(variable, "type"), "elements");
}

/** Clang reorders globals, so the header counts its carriers in the size of a member. */
function orderOf(definition: Definition): number {
  const { debug } = definition.unit;
  return debug.number(
    membersOf(definition).find((it) => debug.text(it, "name") === "__ws_order"),
    "size",
  );
}

function shapeOf(declaration: Declaration): string {
  if (!("storage" in declaration)) return declaration.kind;
  const { kind, signed, storage } = declaration;
  return [kind, signed, storage.width, storage.kind === "channel" ? storage.depth : storage.initial].join();
}

function readDeclaration(definition: Definition): Declaration | undefined {
  const { unit, location } = definition;
  const { debug } = unit;
  const members = membersOf(definition);
  const kind = kinds.find((it) => debug.text(members.at(-1), "name") === `__ws_${it}`);
  if (!kind) return undefined;
  const name = sourceNameOf(definition);
  if (kind === "thread") return { kind, name, location };
  if (kind === "process") {
    const symbols: string[] = [];
    contentsOf(definition, (_contents, _offset, symbol) => symbols.push(symbol));
    const body = present(unit.definitions.get(present(symbols[0])));
    return { kind, name: sourceNameOf(body), location, body };
  }

  const type = debug.base(members[0]);
  const [layout, isPort] = [debug.layout(type), kind !== "channel" && kind !== "signal"];
  demand(layout !== undefined && layout.kind !== "array", `a word of ${name} must be a scalar or a struct`, location);
  demand(!isPort || !debug.is(type, "pointer"), `a pointer in ${name} would mean nothing outside the design`, location);
  const [size, width] = [sizeOf(layout), valueBits(debug, type)];
  demand(width <= limits.width, `a word of ${name} has more than the limit of ${limits.width} bits`, location);
  const common = { name, width, location, argument: isPort ? name : undefined };
  const initial = (): bigint =>
    readBytes(
      contentsOf(definition, () => undefined),
      0,
      size,
    ) & lowBits(width);
  const storage: Channel | Signal =
    kind === "source" || kind === "sink" || kind === "channel"
      ? { kind: "channel", ...common, depth: debug.number(members.at(-1), "size") / 8 }
      : { kind: "signal", ...common, initial: initial() };
  return { kind, name, location, storage, size, signed: debug.isSigned(type) };
}

/** A type's bits without its padding. */
function valueBits(debug: DebugInfo, type: Node | undefined): number {
  if (debug.text(type, "encoding") === "DW_ATE_boolean") return 1;
  return debug.number(type, "dataSize") || debug.number(type, "size");
}
