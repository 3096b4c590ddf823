import { parse } from "node:path";
import {
  demand,
  wordSizeFor,
  limits,
  NameScope,
  sizeOf,
  suggest,
  WavestepError,
  startOfFile,
  type Argument,
  type Layout,
  type ScalarType,
  type Signature,
} from "@wavestep/ir";
import type { DebugInfo, Node } from "./debug-info.js";
import type { Type } from "./reader.js";
import { widthOf } from "./types.js";
import { headerOf, sourceNameOf, type Definition, type Header, type Unit } from "./unit.js";

type Parameter = Header["parameters"][number];

/** How the top's LLVM parameters, some of which only the calling convention needs, map to the design's arguments. */
export interface TopInterface {
  readonly definition: Definition;
  readonly header: Header;
  /** One for each parameter. A returned record and `main`'s own parameters have no argument. */
  readonly parameters: readonly { parameter: Parameter; argument?: Argument; layout?: Layout }[];
  readonly signature: Signature;
}

/**
 * The function that is asked for; or else `main`, the one named as the first file, or the only one that nothing calls.
 */
export function chooseTop(units: readonly Unit[], wanted: string | undefined): Definition {
  const functions = units
    .flatMap((unit) => [...unit.definitions.values()])
    .filter(({ kind, location }) => kind === "function" && !location.file.startsWith("/usr/include/"))
    .sort((a, b) => Number(b.linkage === "external") - Number(a.linkage === "external"));
  const named = (name: string): Definition | undefined => functions.find((it) => sourceNameOf(it) === name);
  const file = units[0]?.file ?? "";
  const names = [...new Set(functions.map(sourceNameOf))];
  demand(names.length > 0, "no function is defined", startOfFile(file));
  if (wanted !== undefined) {
    const advice = suggest(wanted, names).replace(/\?$/, `? The candidates are ${names.join(", ")}`);
    return named(wanted) ?? fail(`there is no function "${wanted}" to be the top; ${advice}`, file);
  }
  const chosen = named("main") ?? named(parse(file).name.replace(/\W/g, "_"));
  if (chosen) return chosen;
  const used = new Set(
    units.flatMap(({ text }) => [...text.matchAll(/^(?:define|declare) .*|@([\w.$]+)/gm)].map(([, name]) => name)),
  );
  const roots = functions.filter(({ name }) => !used.has(name));
  const exported = roots.filter(({ linkage }) => linkage === "external");
  const [only, another] = exported.length > 0 ? exported : roots.length > 0 ? roots : functions;
  return only && !another ? only : fail(`name the top with --top; the candidates are ${names.join(", ")}`, file);
}

function fail(reason: string, file: string): never {
  throw new WavestepError(reason, startOfFile(file));
}

/** `lengths` has the first dimension of each array parameter, which LLVM IR does not keep. */
export function describeTop(definition: Definition, lengths: ReadonlyMap<string, number>): TopInterface {
  const { debug } = definition.unit;
  const header = headerOf(definition);
  const [resultType, ...types] = debug.children(debug.child(definition.debug, "type"), "types");
  const variables = debug.children(definition.debug, "retainedNodes");
  const declared = header.parameters.filter(({ record }) => !record?.isResult);
  const isMain = sourceNameOf(definition) === "main" && declared[1]?.type.kind === "pointer";
  const names = new NameScope("_");

  const parameters = header.parameters.map((parameter): TopInterface["parameters"][number] => {
    const index = declared.indexOf(parameter);
    if (index < 0 || isMain) return { parameter };
    const isDescribed = types.length === declared.length;
    const variable = isDescribed ? variables.find((node) => debug.number(node, "arg") === index + 1) : undefined;
    const name = names.claim(debug.text(variable, "name") ?? parameter.name.replace(/^\d/, "arg$&"));
    const type = isDescribed ? types[index] : undefined;
    if (parameter.type.kind === "pointer" && !parameter.record) {
      return {
        parameter,
        ...pointerArgument(definition, name, type, lengths.get(name), parameter.dereferenceableBytes),
      };
    }
    const scalar = scalarType(debug, parameter.record?.type ?? parameter.type, type, parameter.isUnsigned);
    return { parameter, argument: { name, kind: "value", length: 1, ...scalar }, layout: debug.layout(type) };
  });

  const returned = header.parameters.find(({ record }) => record?.isResult)?.record?.type ?? header.result;
  demand(
    returned.kind !== "pointer",
    "the top cannot return a pointer, which would mean nothing outside it",
    definition.location,
  );
  const result = returned.kind === "void" ? undefined : scalarType(debug, returned, resultType, false);
  return {
    definition,
    header,
    parameters,
    signature: { arguments: parameters.flatMap(({ argument }) => argument ?? []), result },
  };
}

function scalarType(debug: DebugInfo, type: Type, declared: Node | undefined, isUnsigned: boolean): ScalarType {
  const width = widthOf(type);
  return { width, signed: declared ? debug.isSigned(declared) : type.kind === "integer" && width > 1 && !isUnsigned };
}

/**
 * A pointer without a length is a reference. A record is one wide word if it is alone and small, and else plain words.
 */
function pointerArgument(
  { unit: { debug }, location }: Definition,
  name: string,
  type: Node | undefined,
  declaredLength: number | undefined,
  dereferenceableBytes: number,
): { argument: Argument; layout: Layout } {
  const check: (condition: boolean, reason: string) => asserts condition = (condition, reason) =>
    demand(condition, `the top's argument ${name} ${reason}`, location);
  check(type !== undefined, "is a pointer, and without debug information (-g) its size is unknown");
  let leaf = debug.base(type);
  const pointee = debug.layout(leaf);
  check(leaf?.kind !== "!DISubroutineType", "is a function pointer, which cannot be resolved");
  check(pointee !== undefined && sizeOf(pointee) > 0, "points to something of unknown size");
  while (debug.is(leaf, "array")) leaf = debug.base(leaf);
  check(!debug.is(leaf, "pointer"), "points to a pointer, which would mean nothing outside the design");

  const length =
    declaredLength ??
    (dereferenceableBytes > sizeOf(pointee) ? Math.floor(dereferenceableBytes / sizeOf(pointee)) : undefined);
  check(length !== 0, "has no elements");
  const layout: Layout = length === undefined ? pointee : { kind: "array", length, element: pointee };
  const [size, signed] = [sizeOf(layout), debug.isSigned(leaf)];
  if (layout.kind !== "array" && 8 * size <= limits.width) {
    return { layout, argument: { name, kind: "reference", length: 1, width: 8 * size, signed } };
  }
  let word = wordSizeFor([layout]);
  while (size % word !== 0) word /= 2;
  return { layout, argument: { name, kind: "array", length: size / word, width: 8 * word, signed } };
}
