import { demand } from "@wavestep/ir";
import type { Expression, Mention, Of, Statement } from "../syntax/tree.js";
import type { ClockEdge, Context, Tap } from "./context.js";
import { conditionOf, meaningOf } from "./expressions.js";
import type { Path } from "./flow.js";
import { repeat } from "./loops.js";
import { extentOf } from "./places.js";

/** A condition that holds only at an edge of a clock, and then if all the rest do. */
export interface EdgeTest {
  readonly edge: ClockEdge;
  readonly rest: readonly Expression[];
}

/** The bits of a signal that an expression names, if it does. */
export function tapOf(context: Context, expression: Expression | undefined): Tap | undefined {
  let root = expression;
  while (root?.kind === "apply" || root?.kind === "select") root = root.prefix;
  const [entry] = root?.kind === "name" ? context.scope.find(root.name) : [];
  const isObject = entry?.kind === "place" || entry?.kind === "package" || entry?.kind === "library";
  const meaning = expression && isObject ? meaningOf(context, expression) : undefined;
  return meaning?.kind === "place" && meaning.root.kind === "net"
    ? { net: meaning.root, ...extentOf(meaning) }
    : undefined;
}

export function sameTap(a: Tap | undefined, b: Tap): boolean {
  return a?.net === b.net && a.low === b.low && a.width === b.width;
}

function conjunctsOf(condition: Expression): Expression[] {
  return condition.kind === "operator" && condition.name === "and" && condition.operands.length === 2
    ? condition.operands.flatMap(conjunctsOf)
    : [condition];
}

/** `s'event`, or `not s'stable`. */
function eventOn(test: Expression): Expression | undefined {
  const [inner, name] =
    test.kind === "operator" && test.name === "not" ? [test.operands[0], "stable"] : [test, "event"];
  return inner?.kind === "attribute" && inner.name === name ? inner.prefix : undefined;
}

/** `s = '1'`, or `s = '0'`. */
function levelTest(context: Context, test: Expression): ClockEdge | undefined {
  const operands = test.kind === "operator" && test.name === "=" ? test.operands : [];
  const level = operands.filter((it) => it.kind === "name").find(({ name }) => name === "'0'" || name === "'1'");
  const clock =
    level &&
    tapOf(
      context,
      operands.find((it) => it !== level),
    );
  return clock && { clock, isRising: level.name === "'1'", location: test.location };
}

function edgeCall(context: Context, test: Expression): ClockEdge | undefined {
  if (test.kind !== "apply" || !("name" in test.prefix) || !/^(rising|falling)_edge$/.test(test.prefix.name))
    return undefined;
  const clock = tapOf(context, test.elements[0]?.value);
  return clock && { clock, isRising: test.prefix.name === "rising_edge", location: test.location };
}

/** `wakes` tells which signals' events are all that can lead to the test, so that their level alone shows an edge. */
export function edgeTest(context: Context, condition: Expression, wakes: (tap: Tap) => boolean): EdgeTest | undefined {
  const tests = conjunctsOf(condition);
  const event = tests.find(eventOn);
  const changed = event && tapOf(context, eventOn(event));
  const byLevel = (test: Expression): ClockEdge | undefined => {
    const edge = levelTest(context, test);
    return edge && (changed ? sameTap(changed, edge.clock) : wakes(edge.clock)) ? edge : undefined;
  };
  const found = [(test: Expression) => edgeCall(context, test), byLevel].flatMap((find) =>
    tests.flatMap((test) => {
      const edge = find(test);
      return edge ? { edge, rest: tests.filter((it) => it !== test && it !== event) } : [];
    }),
  );
  // Only the names tell the clock in `wait until go = '1' and clk = '1'`.
  const isPlain = !event && !tests.some((test) => edgeCall(context, test));
  return found.find(({ edge }) => isPlain && /cl(oc)?k/.test(edge.clock.net.name)) ?? found[0];
}

export function runWait(context: Context, { on, until, location }: Of<Statement, "wait">): void {
  const { flow, wiring } = context;
  const waiting: Mention[] = [{ use: "wait", name: "" }];
  if (on.length === 0 && !until) return repeat(context, "halt", waiting, () => wiring.wait(undefined));
  const test = until && edgeTest(context, until, (tap) => on.every((name) => sameTap(tapOf(context, name), tap)));
  const advice =
    'a wait must be for the edge of a clock, as in "wait until clk = \'1\'", unless it is a "wait on" that ends a process with no other';
  demand(test !== undefined, advice, location);
  if (test.rest.length === 0) return wiring.wait(test.edge);
  let resumed: Path | undefined;
  repeat(context, "until", waiting, () => {
    wiring.wait(test.edge);
    const [done, again] = flow.fork([flow.logic.all(test.rest.map((it) => conditionOf(context, it)))], "until");
    resumed = done;
    flow.enter(again);
  });
  flow.enter(resumed);
}
