import { wholeFile, type Location } from "@wavestep/ir";
import type { Pragma } from "../c/pragmas.js";
import { DebugInfo, type Node } from "./debug-info.js";
import { startsValue } from "./literals.js";
import { LlvmReader, nameOf, type Type } from "./reader.js";

/** A function, a variable or an alias that a unit defines. Only those that the top can reach are ever read. */
export interface Definition {
  readonly kind: "function" | "variable" | "alias";
  readonly name: string;
  readonly unit: Unit;
  readonly linkage: "internal" | "weak" | "external";
  readonly isConstant: boolean;
  /** Where its type starts among the unit's tokens. */
  readonly position: number;
  readonly debug: Node | undefined;
  readonly location: Location;
}

/** A parameter's type, and what its attributes say. */
export interface ParameterType {
  readonly type: Type;
  /** For `byval` and `sret`: a pointer to a record that the source passes or returns by value. */
  readonly record?: { readonly type: Type; readonly isResult: boolean };
  readonly alignment: number;
  readonly isUnsigned: boolean;
  readonly dereferenceableBytes: number;
}

export interface Header {
  readonly result: Type;
  readonly parameters: readonly (ParameterType & { readonly name: string })[];
  readonly isVariadic: boolean;
}

const weakLinkages = /^(weak|linkonce|common|available_externally)/;

/** One file of LLVM IR, indexed by what it defines. */
export class Unit {
  readonly reader: LlvmReader;
  readonly debug: DebugInfo;
  readonly definitions = new Map<string, Definition>();

  constructor(
    readonly file: string,
    readonly text: string,
    isGenerated: boolean,
    /** Those of its C source that the IR does not have. */
    readonly pragmas: readonly Pragma[] = [],
  ) {
    const reader = (this.reader = new LlvmReader(file, text));
    if (isGenerated) reader.origin = wholeFile(file);
    this.debug = new DebugInfo(reader);
    const starts: number[] = [];
    for (; reader.peek() !== ""; reader.skipLine()) {
      const first = reader.peek();
      if (first === "define" || first.startsWith("@")) starts.push(reader.position);
      this.#index(first);
    }
    for (const start of starts) reader.at(start, () => this.#define());
  }

  /** Reads a function's header, from its result's type to the end of its parameters. */
  header(): Header {
    const { reader } = this;
    const result = reader.type();
    reader.name("@");
    let unnamed = 0;
    const items = reader.bracketed("(", ")", () => {
      if (reader.accept("...")) return undefined;
      return { ...this.parameterType(), name: reader.peek().startsWith("%") ? reader.name("%") : `${unnamed++}` };
    });
    return { result, parameters: items.filter((item) => item !== undefined), isVariadic: items.includes(undefined) };
  }

  /** Reads the type and the attributes before a parameter or an argument. */
  parameterType(): ParameterType {
    const { reader } = this;
    const parameter = { type: reader.type(), alignment: 1, isUnsigned: false, dereferenceableBytes: 0 };
    let record: ParameterType["record"];
    while (!startsValue(reader.peek()) && reader.peek() !== "," && reader.peek() !== ")") {
      const attribute = reader.take(/^[a-z"]/, "an attribute or a value");
      if (attribute === "align") parameter.alignment = reader.checkedAlignment(reader.natural());
      if (attribute === "zeroext") parameter.isUnsigned = true;
      if (!reader.accept("(")) continue;
      if (attribute === "byval" || attribute === "sret")
        record = { type: reader.type(), isResult: attribute === "sret" };
      if (attribute === "dereferenceable") parameter.dereferenceableBytes = reader.natural();
      reader.skipUntil((token) => token === ")");
      reader.next();
    }
    return { ...parameter, record };
  }

  #index(first: string): void {
    const { reader } = this;
    if (first === "define") {
      while (reader.peek() !== "}" || reader.peek(-1) !== "\n") reader.take(/./s, '"}" at the start of a line');
    } else if (first === "target" && reader.peek(1) === "datalayout") {
      reader.setDataLayout(nameOf(reader.peek(3)));
    } else if (first.startsWith("%")) {
      const name = reader.name("%");
      reader.expect("=");
      reader.expect("type");
      reader.nameType(name);
    } else if (/^!\d/.test(first)) {
      reader.next();
      reader.expect("=");
      this.debug.define(first);
    } else if (!/^([\n@!$^]|(source_filename|target|declare|attributes|module|uselistorder\w*)$)/.test(first)) {
      reader.unexpected("a definition or a declaration");
    }
  }

  #define(): void {
    const { reader, debug } = this;
    const start = reader.location;
    const attached = debug.node(reader.afterInLine("!dbg"));
    const isFunction = reader.accept("define");
    const variableName = isFunction ? undefined : reader.name("@");
    const words = reader.skipUntil((token) => reader.atType() || token === "\n");
    if (!isFunction && (words.includes("external") || words.includes("extern_weak"))) return;
    const position = reader.position;
    const name = variableName ?? (reader.skipUntil((token) => token.startsWith("@")), reader.name("@"));
    const node = debug.child(attached, "var") ?? attached;
    if (this.definitions.has(name)) reader.fail(`@${name} is defined twice`, start);
    const isInternal = words.includes("internal") || words.includes("private");
    this.definitions.set(name, {
      kind: isFunction ? "function" : words.includes("alias") ? "alias" : "variable",
      name,
      unit: this,
      linkage: isInternal ? "internal" : words.some((word) => weakLinkages.test(word)) ? "weak" : "external",
      isConstant: words.includes("constant"),
      position,
      debug: node,
      location: debug.location(node) ?? start,
    });
  }
}

/** The name that the source gave a definition. */
export function sourceNameOf({ unit, debug, name }: Definition): string {
  return unit.debug.text(debug, "name") ?? name;
}

export function headerOf({ unit, position }: Definition): Header {
  return unit.reader.at(position, () => unit.header());
}
