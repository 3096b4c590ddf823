import { demand, groupBy, isConstant, present, type Location, type Memory } from "@wavestep/ir";
import type { ClockEdge, Context, Net, Tap } from "../lowering/context.js";
import { declareAll } from "../lowering/declarations.js";
import { conditionOf } from "../lowering/expressions.js";
import type { Cell } from "../lowering/flow.js";
import { placeIn } from "../lowering/places.js";
import { Scope } from "../lowering/scope.js";
import { runAll } from "../lowering/statements.js";
import type { Mention } from "../syntax/tree.js";
import { knownBits, sameBits, sliceBits, unite, type Bits, type Span } from "../values/bits.js";
import { isLogicVector, lengthOf, membersOf, widthOf } from "../values/types.js";
import type { Placed } from "./elaboration.js";
import type { Library } from "./library.js";
import { Probe } from "./probe.js";
import { shapeOf, type Clocked, type Shape } from "./shapes.js";

/** An asynchronous reset. */
export interface Reset {
  readonly tap: Tap;
  readonly level: bigint;
  readonly location: Location;
  /** What it leaves in each variable and net. The bits that it does not set are not constant. */
  readonly values: ReadonlyMap<Cell | Net, Bits>;
}

/** All that must be known of a process before any is lowered. */
export interface Surveyed {
  readonly name: string;
  readonly location: Location;
  readonly scope: Scope;
  readonly shape: Shape;
  /** With their first values. */
  readonly variables: ReadonlyMap<Cell, Bits>;
  readonly memories: readonly Memory[];
  readonly reads: readonly Tap[];
  readonly drives: ReadonlyMap<Net, readonly Span[]>;
  readonly edges: readonly ClockEdge[];
  readonly reset?: Reset;
}

/** Fewer words than this are cheaper in registers. */
const fewestWords = 16;

export function survey(library: Library, { node, scope: outer, prefix }: Placed): Surveyed {
  const { location, mentions } = node;
  const context = library.staticContext(new Scope(outer), location);
  const signal = node.declarations.find((it) => it.kind === "object" && it.objectClass === "signal");
  demand(!signal, "a signal cannot be declared in a process", signal?.location);
  const variables = new Map(declareAll(context, node.declarations).map((cell) => [cell, context.flow.stored(cell)]));
  const probe = new Probe(context, location);
  for (const cell of variables.keys()) probe.blur(cell);
  const shape = shapeOf(probe.context, node);
  const memories = mayHaveMemories(context, shape, mentions)
    ? intoMemories(context.scope, variables, mentions, prefix, location)
    : [];

  if (shape.kind === "clocked") {
    probe.edges.push(shape.edge);
    for (const condition of shape.rest) conditionOf(probe.context, condition);
    if (shape.rest.length > 0) probe.context.flow.doubt();
  }
  runAll(probe.context, shape.body);
  const reset = shape.kind === "clocked" ? surveyReset(probe, shape, [...variables.keys()]) : undefined;
  if (shape.kind === "clocked" && shape.sensitivity !== "all") {
    const listed = new Set(shape.sensitivity.map(({ net }) => net));
    const missing = [shape.edge.clock.net, reset?.tap.net].find((net) => net && !listed.has(net));
    demand(
      !missing,
      `the sensitivity list lacks ${missing?.name}, so no register behaves as this process does`,
      location,
    );
  }
  const spansOf = (taps: readonly Tap[]): [Net, Span[]][] =>
    [...groupBy(taps, ({ net }) => net)].map(([net, spans]) => [net, unite(spans.filter(({ width }) => width > 0))]);
  const reads = spansOf(probe.reads).flatMap(([net, spans]) => spans.map((span) => ({ net, ...span })));
  const name = prefix + (node.label ?? `line${location.line}`);
  return {
    name,
    location,
    scope: context.scope,
    shape,
    variables,
    memories,
    reads,
    drives: new Map(spansOf(probe.writes)),
    edges: probe.edges,
    reset,
  };
}

/** A memory has no reset. An unclocked process is copied to wherever its signals are read, which a memory cannot be. */
function mayHaveMemories({ scope }: Context, shape: Shape, mentions: readonly Mention[]): boolean {
  if (shape.kind !== "unclocked") return shape.kind === "waiting" || !shape.reset;
  const isInternal = ({ name }: Mention): boolean =>
    scope
      .find(name)
      .slice(0, 1)
      .some((it) => it.kind === "place" && it.root.kind === "net" && !it.root.pin);
  return !mentions.some((mention) => mention.use === "assigned" && isInternal(mention));
}

/** Takes out of `variables` each array of words that is only ever indexed, and not always by a literal. */
function intoMemories(
  scope: Scope,
  variables: Map<Cell, Bits>,
  mentions: readonly Mention[],
  prefix: string,
  location: Location,
): Memory[] {
  return [...variables].flatMap(([cell, bits]): Memory[] => {
    const { name, type } = cell;
    const uses = new Set(mentions.filter((it) => it.name === name).map(({ use }) => use));
    if (
      type.kind !== "array" ||
      isLogicVector(type) ||
      lengthOf(type.range) < fewestWords ||
      uses.has("whole") ||
      !uses.has("indexed")
    )
      return [];
    const words = membersOf(type).map(({ low, width }) => present(knownBits(sliceBits(bits, low, width))));
    const initial = type.range?.ascending ? words : words.toReversed();
    const memory: Memory = {
      kind: "memory",
      name: prefix + name,
      width: widthOf(type.element),
      depth: words.length,
      initial,
      location,
    };
    variables.delete(cell);
    scope.declare(name, placeIn({ kind: "memory", memory }, type));
    return [memory];
  });
}

function surveyReset(probe: Probe, { reset, trailing }: Clocked, variables: readonly Cell[]): Reset | undefined {
  const {
    context,
    context: { flow },
  } = probe;
  const count = probe.reads.length;
  runAll(context, trailing);
  demand(
    probe.reads.length === count,
    "what follows the test of the clock's edge cannot read a signal; move it to a process of its own",
    trailing[0]?.location,
  );
  if (!reset) return undefined;
  const { location } = reset.condition;
  const condition = conditionOf(context, reset.condition);
  const [tap, inverse] = [probe.reads[count], flow.logic.complemented(condition)];
  const isLevel = tap?.width === 1 && flow.logic.word(probe.read(tap)) === (inverse ?? condition);
  demand(isLevel, "an asynchronous reset must be one level of one signal", location);

  flow.doubt();
  runAll(context, reset.body);
  const holders = new Map<Cell | Net, Cell>([
    ...variables.map((cell): [Cell, Cell] => [cell, cell]),
    ...probe.drivers(),
  ]);
  const before = new Map([...holders.values()].map((cell) => [cell, probe.blur(cell)]));
  runAll(context, [...reset.body, ...trailing]);
  const values = [...holders].map(([holder, cell]): [Cell | Net, Bits] => {
    const bits = flow.stored(cell);
    let low = 0;
    for (const piece of bits) {
      const isKept = sameBits([piece], sliceBits(present(before.get(cell)), low, piece.width));
      demand(
        isKept || isConstant(piece.source),
        `an asynchronous reset can give ${cell.name} only a constant`,
        location,
      );
      low += piece.width;
    }
    return [holder, bits];
  });
  return { tap, location, level: inverse ? 0n : 1n, values: new Map(values) };
}
