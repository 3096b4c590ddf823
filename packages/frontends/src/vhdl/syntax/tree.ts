import type { Location } from "@wavestep/ir";

type Node<Kind extends string, Fields = unknown> = {
  readonly kind: Kind;
  readonly location: Location;
} & Readonly<Fields>;

/** What was parsed but has no hardware. It is an error only where the design uses it. */
export type Unsupported = Node<"unsupported", { what: string }>;

/** Names, ranges and subtype indications are expressions too, since only their declarations tell them apart. */
export type Expression =
  | Node<"name", { name: string }>
  | Node<"number", { value: bigint }>
  | Node<"real", { value: number }>
  | Node<"string", { text: string }>
  | Node<"aggregate", { elements: readonly Association[] }>
  | Node<"apply", { prefix: Expression; elements: readonly Association[] }>
  | Node<"select", { prefix: Expression; name: string }>
  | Node<"attribute", { prefix: Expression; name: string }>
  | Node<"qualified", { prefix: Expression; operand: Expression }>
  | Node<"operator", { name: string; operands: readonly Expression[] }>
  | Node<"range", { left: Expression; right: Expression; ascending: boolean }>
  | Node<"constrained", { prefix: Expression; range?: Expression }>
  | Node<"others">
  | Node<"open">
  | Unsupported;

export type Of<Union, Kind> = Extract<Union, { kind: Kind }>;

/** A positional one has no choices. */
export interface Association {
  readonly choices: readonly Expression[];
  readonly value: Expression;
}

/** How a stretch of text uses a name. A wait has no name. */
export interface Mention {
  readonly use: "assigned" | "whole" | "indexed" | "called" | "wait";
  readonly name: string;
}

export interface Arm<Body> {
  /** The last arm may have none. */
  readonly condition?: Expression;
  readonly body: Body;
}

export interface Alternative {
  readonly choices: readonly Expression[];
  readonly body: readonly Statement[];
}

export interface Counter {
  readonly name: string;
  readonly range: Expression;
}

export type Statement =
  | Node<"assign", { target: Expression; value: Expression; isSignal: boolean }>
  | Node<"if", { arms: readonly Arm<readonly Statement[]>[] }>
  | Node<"case", { subject: Expression; isMatching: boolean; alternatives: readonly Alternative[] }>
  | Node<
      "loop",
      {
        label?: string;
        counter?: Counter;
        condition?: Expression;
        body: readonly Statement[];
        mentions: readonly Mention[];
      }
    >
  | Node<"exit" | "next", { label?: string; condition?: Expression }>
  | Node<"return", { value?: Expression }>
  | Node<"wait", { on: readonly Expression[]; until?: Expression }>
  | Node<"call", { callee: Expression }>
  /** A report has no condition. */
  | Node<"assert", { condition?: Expression; message?: Expression; severity?: Expression }>
  | Unsupported;

/** An object, a port, a generic, a parameter or a field of a record. */
export type ObjectDeclaration = Node<
  "object",
  { name: string; objectClass?: string; mode: string; type: Expression; value?: Expression }
>;

export type Subprogram = Node<
  "subprogram",
  {
    name: string;
    parameters: readonly ObjectDeclaration[];
    result?: Expression;
    declarations: readonly Declaration[];
    body: readonly Statement[];
    mentions: readonly Mention[];
  }
>;

export interface Interface {
  readonly name: string;
  readonly generics: readonly ObjectDeclaration[];
  readonly ports: readonly ObjectDeclaration[];
}

export interface EntityName {
  readonly entity: string;
  readonly architecture?: string;
}

export type Declaration =
  | ObjectDeclaration
  | Subprogram
  | Node<"enumeration", { name: string; literals: readonly string[] }>
  | Node<"integer", { name: string; range: Expression }>
  | Node<"array", { name: string; indices: readonly Expression[]; element: Expression }>
  | Node<"record", { name: string; fields: readonly ObjectDeclaration[] }>
  | Node<"subtype", { name: string; type: Expression }>
  | Node<"alias", { name: string; type?: Expression; target: Expression }>
  | Node<"component", Interface>
  | Node<"binding", EntityName & { labels: readonly string[]; component: string }>
  | Node<"use", { path: readonly string[] }>
  | Node<"library", { name: string }>
  | Node<"refused", { name: string; what: string }>;

export interface Region {
  readonly declarations: readonly Declaration[];
  readonly statements: readonly Concurrent[];
}

/** A concurrent assignment or call is parsed as the process that it stands for. */
export type ProcessStatement = Node<
  "process",
  {
    label?: string;
    sensitivity?: readonly Expression[] | "all";
    declarations: readonly Declaration[];
    body: readonly Statement[];
    mentions: readonly Mention[];
  }
>;

export type Instance = Node<
  "instance",
  { label: string; unit: string | EntityName; generics: readonly Association[]; ports: readonly Association[] }
>;

/** A block is parsed as a `generate` with one arm. */
export type Concurrent =
  ProcessStatement | Instance | Node<"generate", { label: string; counter?: Counter; arms: readonly Arm<Region>[] }>;

interface UnitFields {
  name: string;
  /** Its library and use clauses. */
  context: readonly Declaration[];
  declarations: readonly Declaration[];
}

export type Entity = Node<"entity", UnitFields & Interface & Region>;
export type Architecture = Node<"architecture", UnitFields & Region & { entity: string }>;
export type DesignUnit = Entity | Architecture | Node<"package", UnitFields> | Node<"package body", UnitFields>;
