import { demand, DominatorTree, present, suggest, zip, type Location } from "@wavestep/ir";
import type { Annotated, EdgeSyntax, NodeSyntax, Phrase, ProcessSyntax } from "../syntax/tree.js";
import { Cursor } from "./cursor.js";
import { constantNamed, ExpressionReader } from "./expressions.js";
import {
  flowFrom,
  numberIn,
  operandsIf,
  portsOf,
  type Action,
  type Connection,
  type Edge,
  type Event,
  type Expression,
  type Module,
  type Node,
  type Statement,
} from "./program.js";
import type { Scope } from "./scope.js";
import { bool, countOf, describeType, intervalOf, isAssignable, sameType } from "./types.js";
import { demandType } from "./typing.js";

/** Checks a process's nodes, and gives those that its entry leads to. */
export function checkFlow({ name, nodes, location }: ProcessSyntax, scope: Scope): readonly Node[] {
  const labelled = new Map<string, Node>();
  for (const syntax of nodes) {
    const { label, attributes, location } = syntax;
    demand(!labelled.has(label), `there is already a node labelled ${label}`, location);
    labelled.set(label, { ...actionOf(syntax, scope), label, attributes, location, edges: [] });
  }
  for (const [{ edges }, node] of zip(nodes, [...labelled.values()])) {
    node.edges = edges.map((edge) => edgeOf(edge, node, labelled, scope));
    if (node.kind === "cnd") node.edges = orderedChoices(node.subject, node);
  }
  const [entry, another] = [...labelled.values()].filter(({ kind }) => kind === "entry");
  demand(entry !== undefined && !another, `${name} needs exactly one entry node`, another?.location ?? location);
  const dominators = new DominatorTree(flowFrom(entry));
  for (const node of dominators.order) if (node.kind === "join") findRegion(node, dominators);
  return dominators.order;
}

function within<T>(phrase: Phrase | undefined, scope: Scope, read: (reader: ExpressionReader) => T): T {
  const cursor = new Cursor(present(phrase));
  return cursor.ended(read(new ExpressionReader(cursor, scope)));
}

function actionOf({ kind, subject, statements = [], connections = [], location }: NodeSyntax, scope: Scope): Action {
  switch (kind) {
    case "op":
      return { kind, statements: statements.map((it) => within(it, scope, (reader) => statementOf(it, reader))) };
    case "cnd": {
      const tested = within(subject, scope, (reader) => reader.expression());
      demand(
        /^(bool|set)$/.test(tested.type.kind),
        `\`bool or a set is needed here, not ${describeType(tested.type)}`,
        tested.location,
      );
      return { kind, subject: tested };
    }
    case "act": {
      const callee = within(subject, scope, (reader) => reader.callee());
      const module = callee.kind === "module" ? callee.module : undefined;
      const made = connections.map((it, place): Connection => {
        const isInput = it.isCopy || (module && portsOf(module)[place]?.mode === "in");
        return { actual: within(it, scope, (reader) => reader.name(isInput ? "read" : "shared")), isCopy: it.isCopy };
      });
      within(subject, scope, (reader) => reader.callee() && reader.demandOpen("this module", location, module?.parent));
      if (module) checkConnections(module, made, location);
      return { kind, callee, connections: made };
    }
    case "join":
      return { kind, region: new Set() };
    default:
      return { kind };
  }
}

function statementOf({ attributes, location }: Annotated, reader: ExpressionReader): Statement {
  const { cursor, scope } = reader;
  const isIgnored = cursor.accept("`nil") || (!scope.find("nil") && cursor.accept("nil"));
  const target = isIgnored ? undefined : reader.name("written");
  const isAnyCall = !target && cursor.peek() === "`act";
  const value = target ? reader.as(target.type) : reader.expression(isAnyCall ? { kind: "nil" } : undefined);
  return { target, value, attributes, location };
}

/** Throws unless each port has a variable that suits it. */
export function checkConnections(module: Module, connections: readonly Connection[], location: Location): void {
  const ports = portsOf(module);
  demand(
    ports.length === connections.length,
    `${module.name} has ${ports.length} ports, not ${connections.length}`,
    location,
  );
  for (const [port, { actual, isCopy }] of zip(ports, connections)) {
    const { variable } = actual;
    demandType(actual, (type) => (isCopy ? isAssignable : sameType)(type, port.type), describeType(port.type));
    const isFixed = variable.kind === "const" || variable.mode === "in";
    const reason = `${variable.name} cannot be written, so the port ${port.name} needs a copy of it`;
    demand(isCopy || port.mode === "in" || !isFixed, reason, actual.location);
  }
}

function edgeOf({ target, event, choice }: EdgeSyntax, from: Node, labelled: Map<string, Node>, scope: Scope): Edge {
  const node = labelled.get(target.text);
  if (!node)
    demand(false, `no node is labelled ${target.text}; ${suggest(target.text, labelled.keys())}`, target.location);
  const edge = { target: node, event: event && eventOf(event, scope) };
  if (from.kind !== "cnd" || !choice || choice.text === "*") return edge;
  const { type } = from.subject;
  const value = constantNamed(choice.text, type, choice.location);
  demand(
    value !== undefined && sameType(value.type, type),
    `${choice.text} is not in ${describeType(type)}`,
    choice.location,
  );
  return { ...edge, choice: numberIn(value) };
}

function eventOf(phrase: Phrase & Annotated, scope: Scope): Event {
  const termsOf = (condition: Expression): Expression[] => {
    const operands = operandsIf(condition, "&");
    return operands.length > 0 ? operands.flatMap(termsOf) : [condition];
  };
  const { words, attributes, location } = phrase;
  const conditions = termsOf(within(phrase, scope, (reader) => reader.as(bool)));
  return { conditions, text: words.map(({ text }) => text).join(" "), attributes, location };
}

/** Each value must have just one edge. The default goes last. */
function orderedChoices({ type }: Expression, { edges, location }: Node): Edge[] {
  const choices = new Set(edges.map(({ choice }) => choice));
  demand(choices.size === edges.length, "two edges of this node are for the same value", location);
  const isComplete = choices.has(undefined) || choices.size === countOf(present(intervalOf(type)));
  demand(isComplete, `this node needs an edge for each value of ${describeType(type)}, or one for *`, location);
  return edges.toSorted((a, b) => Number(a.choice === undefined) - Number(b.choice === undefined));
}

function findRegion(join: Extract<Node, { kind: "join" }>, dominators: DominatorTree<Node>): void {
  let split = dominators.parent(join);
  while (split && split.kind !== "split") split = dominators.parent(split);
  demand(split !== undefined, "this join can be reached without a split", join.location);
  join.split = split;
  join.region.add(join);
  for (const node of join.region)
    for (const source of dominators.predecessors.get(node) ?? []) if (source !== split) join.region.add(source);
}
