import { initialWords, isStream, present } from "@wavestep/ir";
import type { Argument, Module, Storage } from "@wavestep/ir";
import type { Attribute, Section } from "../syntax/tree.js";
import type { Term } from "./body.js";
import { arrayOf, attribute, declaration, section, typeOf, valueText, type Shape } from "./text.js";

/** The ports and the streams, in the order of the arguments. */
export function interfaceSections(
  module: Module,
  ports: ReadonlyMap<string | undefined, Term>,
  clock: string | undefined,
  result: Term | undefined,
): Section[] {
  const { arguments: all, stepping } = module.signature;
  const sections = all.flatMap((it) => argumentSection(it, present(ports.get(it.name)), module));
  if (clock && stepping) {
    const attributes = [attribute("clock"), ...renaming(clock, stepping.clock)];
    sections.unshift(...section("port", [declaration(clock, { kind: "bool" }, undefined, attributes, "in")]));
  }
  if (result)
    sections.push(
      ...section("port", [declaration(result.text, typeOf(result.shape), undefined, [attribute("result")], "out")]),
    );
  return sections.reduce<Section[]>((merged, next) => {
    const last = merged.at(-1);
    if (last?.kind !== next.kind) return [...merged, next];
    return merged.with(-1, { ...last, declarations: [...last.declarations, ...next.declarations] });
  }, []);
}

function argumentSection(argument: Argument, { text, shape }: Term, module: Module): Section[] {
  const { name, kind, length, width, signed } = argument;
  const named = renaming(text, name);
  if (isStream(argument)) {
    const attributes = [attribute(kind, `${signed ? "s" : "u"}${width}`), ...named];
    return section("const", [declaration(text, { kind: "int" }, channelNumber(argument, module), attributes)]);
  }
  const signal = module.storage.find((it) => it.kind === "signal" && it.argument === name);
  const mode = kind === "value" || kind === "input" ? "in" : kind === "output" ? "out" : "io";
  const type = kind === "array" ? arrayOf(length, shape) : typeOf(shape);
  return section("port", [declaration(text, type, signal && initialText(signal, shape), named, mode)]);
}

/** Of a stream's argument, or of a channel that is no stream. */
export function channelNumber(owner: Storage | Argument, { signature, storage }: Module): string {
  return `${[...signature.arguments, ...storage].indexOf(owner)}`;
}

export function renaming(spelled: string, name: string): Attribute[] {
  return spelled === name ? [] : [attribute("name", name)];
}

export function initialText(storage: Storage, shape: Shape): string {
  if (storage.kind !== "memory")
    return valueText(storage.kind === "variable" || storage.kind === "signal" ? storage.initial : 0n, shape);
  const words = initialWords(storage);
  const listed = words.slice(0, words.findLastIndex((bits) => bits !== 0n) + 1).map((bits) => valueText(bits, shape));
  return `{ ${[...listed, ...(listed.length < words.length ? [`${valueText(0n, shape)} \`*`] : [])].join(" ")} }`;
}
