import { present, type Operand } from "@wavestep/ir";
import type { Mention, Of, Statement } from "../syntax/tree.js";
import { assumeWithin, calculate, compare, hull, intervalOf, resized, typeWithin } from "../values/integers.js";
import { yes } from "../values/logic.js";
import { knownValue, lengthOf, nth, scalarDatum, widthOf, type Datum } from "../values/types.js";
import type { Context } from "./context.js";
import { conditionOf } from "./expressions.js";
import { NeedsBranches, type Cell, type Path } from "./flow.js";
import { constantPlace } from "./places.js";
import { Scope } from "./scope.js";
import { runAll, type Jumps } from "./statements.js";
import { boundsOf, knownRange, type Bounds } from "./subtypes.js";

type Loop = Of<Statement, "loop">;

/** The most iterations that are unrolled: of any loop, and of a `while` that they may leave by a test that is not static. */
const [mostIterations, mostUndecided] = [65_536, 64];

/**
 * A `for` with static bounds is unrolled unless it waits or uses a memory, since its counter then picks bits and slices
 * for nothing. In a function, so is any other loop that static tests bring to an end.
 */
export function runLoop(context: Context, loop: Loop, outer: Jumps): void {
  const { flow } = context;
  const exit: Path[] = [];
  const leaveUnless = (condition: Operand): void => {
    const [inside, outside] = flow.fork([condition], "loop.body");
    if (outside) exit.push(outside);
    flow.enter(inside);
  };
  const iterate = (counter?: Datum): void => {
    context.spend(loop.location);
    const [scope, next] = [new Scope(context.scope), new Array<Path>()];
    if (loop.counter && counter) scope.declare(loop.counter.name, constantPlace(counter));
    runAll({ ...context, scope }, loop.body, { ...outer, loops: [{ label: loop.label, exit, next }, ...outer.loops] });
    flow.builder.location = loop.location;
    flow.join([...next, flow.leave()], "loop.next");
  };
  const iteration = { leaveUnless, iterate, exit };
  if (loop.counter) runFor(context, loop, boundsOf(context, loop.counter.range), iteration);
  else runWhile(context, loop, iteration);
  flow.join([...exit, flow.leave()], `${loop.label ?? "loop"}.end`);
}

interface Iteration {
  readonly exit: readonly Path[];
  readonly leaveUnless: (condition: Operand) => void;
  readonly iterate: (counter?: Datum) => void;
}

function runWhile(
  context: Context,
  { label = "loop", condition, mentions }: Loop,
  { exit, leaveUnless, iterate }: Iteration,
): void {
  const { flow } = context;
  const once = (): void => {
    leaveUnless(condition ? conditionOf(context, condition) : yes);
    iterate();
  };
  if (!flow.isFlat) return repeat(context, label, mentions, once);
  for (let count = 0; flow.isReachable; count++) {
    if (count > (exit.length > 0 || flow.isSpeculative ? mostUndecided * (exit.length > 0 ? 1 : 16) : mostIterations))
      throw new NeedsBranches();
    once();
  }
}

function runFor(context: Context, loop: Loop, bounds: Bounds, { exit, leaveUnless, iterate }: Iteration): void {
  const [{ flow }, { left, right, ascending }] = [context, bounds];
  const { logic } = flow;
  const range =
    knownValue(left) !== undefined && knownValue(right) !== undefined ? knownRange(bounds, loop.location) : undefined;
  if (range && lengthOf(range) <= mostIterations && !takesTime(context, loop.mentions)) {
    for (let position = 0; position < lengthOf(range) && flow.isReachable; position++)
      iterate(scalarDatum(nth(range, position), left.type));
    return;
  }
  const interval = hull([...intervalOf(left), ...intervalOf(right)]);
  const cell: Cell = {
    kind: "cell",
    name: present(loop.counter).name,
    type: { ...typeWithin(interval), base: left.type.base },
  };
  leaveUnless(compare(logic, ascending ? "<=" : ">=", left, right));
  if (!flow.isReachable) return;
  flow.cells.set(cell, left);
  const body = (): void => {
    const counter = present(flow.cells.get(cell));
    iterate(counter);
    if (flow.isReachable) leaveUnless(compare(logic, "/=", counter, right));
    if (!flow.isReachable) return;
    const next = calculate(logic, ascending ? "+" : "-", counter, scalarDatum(1));
    flow.cells.set(
      cell,
      flow.isFlat
        ? assumeWithin(logic, next, interval)
        : { type: cell.type, bits: resized(logic, next, widthOf(cell.type)) },
    );
  };
  if (flow.isFlat && interval[1] - interval[0] <= mostUndecided) {
    for (let count = interval[0]; count <= interval[1] && flow.isReachable; count++) body();
  } else repeat(context, loop.label ?? "for", loop.mentions, body, [cell]);
  for (const path of exit) path.cells.delete(cell);
}

/** Whether the text may wait, itself or in a procedure. */
export function mayWait(scope: Scope, mentions: readonly Mention[], seen = new Set<unknown>()): boolean {
  const callees = (name: string): boolean =>
    scope
      .find(name)
      .some(
        (it) =>
          it.kind === "package" ||
          it.kind === "library" ||
          (it.kind === "subprogram" && !seen.has(it) && mayWait(it.scope, it.node.mentions, seen.add(it))),
      );
  return mentions.some(({ use, name }) => use === "wait" || (use === "called" && callees(name)));
}

function takesTime({ scope }: Context, mentions: readonly Mention[]): boolean {
  const isMemory = ({ name }: Mention): boolean =>
    scope.find(name).some((it) => it.kind === "place" && it.root.kind === "memory");
  return mayWait(scope, mentions) || mentions.some((mention) => mention.use === "indexed" && isMemory(mention));
}

/** Builds a loop of the IR, which carries the cells that its text may change. */
export function repeat(
  { scope, flow, wiring }: Context,
  name: string,
  mentions: readonly Mention[],
  body: () => void,
  own: readonly Cell[] = [],
): void {
  const drivers = wiring.drivers();
  const assigned = mentions.flatMap(({ use, name }) => {
    const [entry] = use === "assigned" ? scope.find(name) : [];
    if (entry?.kind === "package" || entry?.kind === "library") return [...drivers.values()];
    const root = entry?.kind === "place" ? entry.root : undefined;
    return root?.kind === "net" ? drivers.get(root) : root;
  });
  const [waits, calls] = [mayWait(scope, mentions), mentions.some(({ use }) => use === "called")];
  if (waits) flow.forgetCaches();
  const changing = new Set([...own, ...assigned, ...(waits ? drivers.values() : [])]);
  flow.loop(
    name,
    [...flow.cells.keys()].filter((cell) => !cell.isCache && (calls || changing.has(cell))),
    body,
  );
}
