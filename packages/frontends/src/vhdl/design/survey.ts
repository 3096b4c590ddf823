import { demand, groupBy, isConstant, present, WavestepError, zip, type Location } from "@wavestep/ir";
import type { ClockEdge, Net, Tap } from "../lowering/context.js";
import { declareAll } from "../lowering/declarations.js";
import { conditionOf } from "../lowering/expressions.js";
import type { Cell } from "../lowering/flow.js";
import { deferringStores, type Ram } from "../lowering/memories.js";
import { Scope } from "../lowering/scope.js";
import { runAll } from "../lowering/statements.js";
import { sameBits, sliceBits, unite, type Bits, type Span } from "../values/bits.js";
import type { Placed } from "./elaboration.js";
import type { Library } from "./library.js";
import { mayBeRam, mayHaveMemories, netIntoRam, variablesIntoRams } from "./memories.js";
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
  readonly rams: readonly Ram[];
  readonly reads: readonly Tap[];
  readonly drives: ReadonlyMap<Net, readonly Span[]>;
  readonly edges: readonly ClockEdge[];
  readonly reset?: Reset;
}

/** Surveys each process. Under free timing, an array signal that one process keeps to itself becomes its memory if it can. */
export function surveyAll(library: Library, all: readonly Placed[], isFree: boolean): Surveyed[] {
  const processes = all.map((placed) => survey(library, placed, []));
  if (!isFree) return processes;
  return zip(all, processes).map(([placed, first]) => {
    if (first.shape.kind !== "clocked" || first.reset) return first;
    let [best, held] = [first, new Array<Net>()];
    for (const net of [...first.drives.keys()].filter(mayBeRam)) {
      if (processes.some((other) => other !== first && touches(other, net))) continue;
      try {
        const trial = survey(library, placed, [...held, net]);
        if (!touches(trial, net)) [best, held] = [trial, [...held, net]];
      } catch (error) {
        // The first survey passed, so the process only does what a memory cannot.
        if (!(error instanceof WavestepError)) throw error;
      }
    }
    return best;
  });
}

function touches({ drives, reads, shape }: Surveyed, net: Net): boolean {
  const listed = shape.kind === "unclocked" && shape.sensitivity !== "all" ? shape.sensitivity : [];
  return drives.has(net) || [...reads, ...listed].some((tap) => tap.net === net);
}

function survey(library: Library, { node, scope: outer, prefix }: Placed, inMemories: readonly Net[]): Surveyed {
  const { location, mentions } = node;
  const context = library.staticContext(new Scope(outer), location);
  const signalRams = inMemories.flatMap((net) => netIntoRam(context.scope, net, mentions));
  const signal = node.declarations.find((it) => it.kind === "object" && it.objectClass === "signal");
  demand(!signal, "a signal cannot be declared in a process", signal?.location);
  const variables = new Map(
    declareAll(context, node.declarations, prefix).map((cell) => [cell, context.flow.stored(cell)]),
  );
  const probe = new Probe(context, location);
  for (const cell of variables.keys()) probe.blur(cell);
  const shape = shapeOf(probe.context, node);
  const rams = [
    ...signalRams,
    ...(mayHaveMemories(context, shape, mentions)
      ? variablesIntoRams(context.scope, variables, mentions, prefix, location)
      : []),
  ];

  if (shape.kind === "clocked") {
    probe.edges.push(shape.edge);
    for (const condition of shape.rest) conditionOf(probe.context, condition);
    if (shape.rest.length > 0) probe.context.flow.doubt();
  }
  deferringStores(probe.context.flow, rams, () => runAll(probe.context, shape.body));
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
    rams,
    reads,
    drives: new Map(spansOf(probe.writes)),
    edges: probe.edges,
    reset,
  };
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
