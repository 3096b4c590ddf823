import type { FlowGraph, Location } from "@wavestep/ir";
import type { Value } from "../execute/values.js";
import { attributeNamed, type Annotated, type Mode } from "../syntax/tree.js";
import type { Type } from "./types.js";

/** What has variables of its own, made afresh at each activation. */
interface Scoped extends Annotated {
  readonly name: string;
  readonly parent: Module | undefined;
  /** How many modules enclose it. */
  readonly depth: number;
  /** In the order of their declarations. */
  variables: readonly Variable[];
}

/** A checked module, function or system. */
export interface Module extends Scoped {
  readonly kind: "module" | "function";
  readonly isClosed: boolean;
  readonly modules: Module[];
  readonly processes: Process[];
  /** A function's return variable. */
  result?: Variable;
  /** Whether a node or a pointer names it. */
  isNamed: boolean;
}

export interface Process extends Scoped {
  readonly kind: "process";
  /** The entry first, and then all that it leads to. */
  nodes: readonly Node[];
}

export type Unit = Module | Process;

export interface Variable extends Annotated {
  readonly kind: "const" | "port" | "shvar" | "var";
  readonly name: string;
  readonly mode: Mode | undefined;
  readonly type: Type;
  readonly owner: Unit;
  /** Its place among its owner's variables. */
  readonly slot: number;
  initial?: Expression;
  /** How many places in the text may read it. */
  reads: number;
  isWritten: boolean;
}

interface Typed {
  readonly type: Type;
  readonly location: Location;
}

export interface Literal extends Typed {
  readonly kind: "literal";
  readonly value: Value;
}

/** A variable, or the field of one that a path of field numbers leads to. */
export interface Name extends Typed {
  readonly kind: "name";
  readonly variable: Variable;
  readonly path: readonly number[];
}

/** The operators whose result depends on their operands alone. */
export type PureOperator =
  | ("+" | "-" | "*" | "/" | "md" | "dvn" | "mdn" | "pl" | "ng")
  | ("&" | "|" | "!&" | "!|" | "x" | "!")
  | ("=" | "/=" | "<" | ">" | "<=" | ">=")
  | ("conc" | "slc" | "lsl" | "lsr" | "asl" | "asr")
  | ("rd" | "rds" | "lst" | "hi")
  /** Adjusts its operand to the type of a target. */
  | "convert"
  /** Makes an array or a record of its operands. */
  | "list";

/** `fetch` and `put` are `rd` and `wr` through a pointer, and `point` makes a pointer to a name. */
export type Effect = "wr" | "wrs" | "fetch" | "put" | "point" | "new" | "del" | "idle" | "snd" | "rcv" | "bfsz";

/** Its operands are in the order of the text. */
export interface Operation extends Typed {
  readonly kind: "operation";
  readonly operator: PureOperator | Effect;
  readonly operands: readonly Expression[];
}

export interface ModuleName extends Typed {
  readonly kind: "module";
  readonly module: Module;
}

/** Through a pointer, the types of the operands and of the result are checked when the call is made. */
export interface Call extends Typed {
  readonly kind: "call";
  readonly callee: ModuleName | Name;
  readonly operands: readonly Expression[];
}

export type Expression = Literal | Name | Operation | ModuleName | Call;

export interface Statement extends Annotated {
  /** Without one, the result is ignored. */
  readonly target: Name | undefined;
  readonly value: Expression;
}

export interface Event extends Annotated {
  /** The terms of its conjunction. Those after one that fails are not evaluated. */
  readonly conditions: readonly Expression[];
  readonly text: string;
}

export interface Edge {
  readonly target: Node;
  readonly event?: Event;
  /** The value for which a condition node takes it. The last edge may have none, and takes the rest. */
  readonly choice?: bigint;
}

export interface Connection {
  readonly actual: Name;
  readonly isCopy: boolean;
}

export type Action =
  | { readonly kind: "entry" | "exit" | "split" }
  /** `split` is the nearest that dominates it, and `region` is the nodes between the two. */
  | { readonly kind: "join"; split?: Node; readonly region: Set<Node> }
  | { readonly kind: "op"; readonly statements: readonly Statement[] }
  | { readonly kind: "cnd"; readonly subject: Expression }
  | { readonly kind: "act"; readonly callee: ModuleName | Name; readonly connections: readonly Connection[] };

export type Node = Action & Annotated & { readonly label: string; edges: readonly Edge[] };

export function flowFrom(entry: Node): FlowGraph<Node> {
  return { entry, successors: ({ edges }) => edges.map(({ target }) => target) };
}

export function portsOf({ variables }: Module): Variable[] {
  return variables.filter(({ kind }) => kind === "port");
}

/** A module that has only an interface stands for code in another language (§3.6.3). */
export function isForeign(module: Module): boolean {
  const hasInterface = module.isNamed || attributeNamed(module, "foreign") !== undefined;
  return hasInterface && module.processes.length === 0 && module.modules.length === 0;
}

/** The sub-modules that are activated with a module: those that have no ports to connect, and that nothing names. */
export function staticModulesOf({ modules }: Module): Module[] {
  return modules
    .filter((it) => it.kind === "module" && !it.isNamed && portsOf(it).length === 0)
    .filter((it) => it.processes.length > 0 || staticModulesOf(it).length > 0);
}

/** From the system inwards, ending with the module itself. */
export function enclosingModules(module: Module): Module[] {
  return [...(module.parent ? enclosingModules(module.parent) : []), module];
}

export function processesWithin({ processes, modules }: Module): Process[] {
  return [...processes, ...modules.flatMap(processesWithin)];
}

export function statementsOf(node: Node): readonly Statement[] {
  return node.kind === "op" ? node.statements : [];
}

/** An expression, and all that it is made of. */
export function partsOf(expression: Expression): Expression[] {
  return [expression, ...("operands" in expression ? expression.operands.flatMap(partsOf) : [])];
}

/** The parts of a node's statements and events. */
export function expressionsOf(node: Node): Expression[] {
  const conditions = node.edges.flatMap(({ event }) => event?.conditions ?? []);
  return [...statementsOf(node).map(({ value }) => value), ...conditions].flatMap(partsOf);
}

/** The operands of an expression, if it is this operation. */
export function operandsIf(expression: Expression | undefined, operator: Operation["operator"]): readonly Expression[] {
  return expression?.kind === "operation" && expression.operator === operator ? expression.operands : [];
}

/** The number that an expression has been folded to, if any. */
export function numberIn(expression: Expression | undefined): bigint | undefined {
  return expression?.kind === "literal" && typeof expression.value === "bigint" ? expression.value : undefined;
}

/** The variable that an expression names as a whole, if any. */
export function variableIn(expression: Expression | undefined): Variable | undefined {
  return expression?.kind === "name" && expression.path.length === 0 ? expression.variable : undefined;
}
