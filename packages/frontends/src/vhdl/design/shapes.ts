import { demand } from "@wavestep/ir";
import type { Context, Tap } from "../lowering/context.js";
import { edgeTest, sameTap, tapOf, type EdgeTest } from "../lowering/edges.js";
import { mayWait } from "../lowering/loops.js";
import type { Arm, Expression, ProcessStatement, Statement } from "../syntax/tree.js";

type Body = readonly Statement[];

/** A process that waits for the clock, in any number of places. */
interface Waiting {
  readonly kind: "waiting";
  readonly body: Body;
}

/** A process whose outermost `if` tests the clock's edge. */
export interface Clocked extends EdgeTest {
  readonly kind: "clocked";
  readonly body: Body;
  /** An asynchronous one. If it comes before the edge's test, the rest stands still while it is active. */
  readonly reset?: { readonly condition: Expression; readonly body: Body; readonly comesFirst: boolean };
  readonly sensitivity: readonly Tap[] | "all";
  /** What follows the `if`. */
  readonly trailing: Body;
}

interface Unclocked {
  readonly kind: "unclocked";
  readonly body: Body;
  readonly sensitivity: readonly Tap[] | "all";
}

export type Shape = Waiting | Clocked | Unclocked;

export function shapeOf(context: Context, node: ProcessStatement): Shape {
  const [last, waits] = [node.body.at(-1), node.mentions.filter(({ use }) => use === "wait").length];
  const endsWithList = !node.sensitivity && waits === 1 && last?.kind === "wait" && !last.until && last.on.length > 0;
  const [list, body] = endsWithList ? [last.on, node.body.slice(0, -1)] : [node.sensitivity, node.body];
  const doesWait = !endsWithList && mayWait(context.scope, node.mentions);
  demand(
    list !== undefined || doesWait,
    "this process has neither a sensitivity list nor a wait, so it never stops",
    node.location,
  );
  if (!list) return { kind: "waiting", body };
  demand(waits === Number(endsWithList), "a process with a sensitivity list cannot wait", node.location);
  const sensitivity = list === "all" ? list : list.map((name) => signalNamed(context, name));
  return clockedShape(context, body, sensitivity) ?? { kind: "unclocked", body, sensitivity };
}

function signalNamed(context: Context, name: Expression): Tap {
  const tap = tapOf(context, name);
  demand(tap !== undefined, "expected a signal", name.location);
  return tap;
}

function clockedShape(
  context: Context,
  [first, ...following]: Body,
  sensitivity: readonly Tap[] | "all",
): Clocked | undefined {
  if (first?.kind !== "if") return undefined;
  // A process that only one signal wakes, and that does nothing at its other level, is clocked by it.
  const isOnlyCause = (tap: Tap): boolean =>
    sensitivity !== "all" &&
    first.arms.length === 1 &&
    following.length === 0 &&
    sensitivity.every((it) => sameTap(it, tap));
  const tests = first.arms.map(({ condition }) => condition && edgeTest(context, condition, isOnlyCause));
  const position = tests.findIndex(Boolean);
  const [test, arm] = [tests[position], first.arms[position]];
  if (!test || !arm) return undefined;
  const { location } = test.edge;
  demand(
    first.arms.slice(position + 1).every(({ body }) => body.length === 0),
    "nothing that is done away from the clock's edge can be synthesised but a reset",
    location,
  );
  demand(position <= 1, "a process can have only one asynchronous reset", location);
  const [next] = following;
  const late = position === 0 && next?.kind === "if" && next.arms.length === 1 ? next.arms[0] : undefined;
  const { condition, body = [] }: Partial<Arm<Body>> = (position === 1 ? first.arms[0] : late) ?? {};
  const reset = condition && { condition, body, comesFirst: !late };
  return { kind: "clocked", ...test, body: arm.body, sensitivity, reset, trailing: following.slice(late ? 1 : 0) };
}
