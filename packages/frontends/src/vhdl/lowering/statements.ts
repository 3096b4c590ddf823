import { demand, withinStack, zip } from "@wavestep/ir";
import type { Expression, Of, Statement } from "../syntax/tree.js";
import { sliceBits } from "../values/bits.js";
import { yes } from "../values/logic.js";
import { membersOf } from "../values/types.js";
import { runAssertion } from "./assertions.js";
import { callProcedure } from "./calls.js";
import { runCase } from "./cases.js";
import { unsupported, type Context } from "./context.js";
import { runWait } from "./edges.js";
import { conditionOf, placeOf, valueAs, valueOf } from "./expressions.js";
import type { Cell, Path } from "./flow.js";
import { runLoop } from "./loops.js";
import { write } from "./places.js";

/** Where the paths that leave a statement early are collected. */
export interface Jumps {
  /** From the innermost out. */
  readonly loops: readonly { readonly label?: string; readonly exit: Path[]; readonly next: Path[] }[];
  readonly returns?: Path[];
  readonly result?: Cell;
}

export function runAll(context: Context, statements: readonly Statement[], jumps: Jumps = { loops: [] }): void {
  for (const statement of statements) {
    if (!context.flow.isReachable) return;
    context.flow.builder.location = statement.location;
    context.spend(statement.location);
    withinStack(statement.location, () => run(context, statement, jumps));
  }
}

function run(context: Context, statement: Statement, jumps: Jumps): void {
  const { location } = statement;
  switch (statement.kind) {
    case "assign":
      return assign(context, statement);
    case "if":
      return runIf(context, statement, jumps);
    case "case":
      return runCase(context, statement, jumps);
    case "loop":
      return runLoop(context, statement, jumps);
    case "exit":
    case "next": {
      const { kind, label, condition } = statement;
      const loop = jumps.loops.find((it) => label === undefined || it.label === label);
      demand(
        loop !== undefined,
        `this is not inside ${label === undefined ? "a loop" : `the loop ${label}`}`,
        location,
      );
      return jumpIf(context, condition, loop[kind], kind);
    }
    case "return": {
      const { returns, result } = jumps;
      demand(
        returns !== undefined && !result === !statement.value,
        "only a function returns a value, and only a procedure returns none",
        location,
      );
      if (result && statement.value) {
        const datum = valueAs(context, statement.value, result.type);
        context.flow.cells.set(result, datum);
      }
      return jumpIf(context, undefined, returns, "return");
    }
    case "wait":
      return runWait(context, statement);
    case "call":
      return callProcedure(context, statement.callee);
    case "assert":
      return runAssertion(context, statement);
    case "unsupported":
      throw unsupported(statement.what, location);
  }
}

function jumpIf(context: Context, condition: Expression | undefined, paths: Path[], name: string): void {
  const [taken, rest] = context.flow.fork([condition ? conditionOf(context, condition) : yes], name);
  if (taken) paths.push(taken);
  context.flow.enter(rest);
}

function assign(context: Context, { target, value, isSignal, location }: Of<Statement, "assign">): void {
  const targets = target.kind === "aggregate" ? target.elements.map((it) => it.value) : [target];
  const places = targets.map((it) => placeOf(context, it));
  for (const { root } of places)
    demand(
      root.kind === "constant" ||
        isSignal === (root.kind === "net" || (root.kind === "memory" && root.pending !== undefined)),
      isSignal ? 'a variable is assigned with ":="' : 'a signal is assigned with "<="',
      location,
    );
  const datum = valueOf(context, value, target.kind === "aggregate" ? undefined : places[0]?.type);
  const members = target.kind === "aggregate" && datum.type.kind !== "scalar" ? membersOf(datum.type) : undefined;
  const parts = members?.map(({ type, low, width }) => ({ type, bits: sliceBits(datum.bits, low, width) })) ?? [datum];
  const isPositional = target.kind !== "aggregate" || target.elements.every(({ choices }) => choices.length === 0);
  demand(
    isPositional && parts.length === places.length,
    "an aggregate that is assigned must list one name for each element",
    location,
  );
  context.flow.builder.location = location;
  for (const [place, part] of zip(places, parts)) write(context, place, part);
}

function runIf(context: Context, { arms, location }: Of<Statement, "if">, jumps: Jumps): void {
  const { flow } = context;
  const ends: (Path | undefined)[] = [];
  for (const { condition, body } of arms) {
    if (!flow.isReachable) break;
    const [taken, rest] = flow.fork([condition ? conditionOf(context, condition) : yes], "if");
    flow.enter(taken);
    runAll(context, body, jumps);
    ends.push(flow.leave());
    flow.enter(rest);
  }
  flow.builder.location = location;
  flow.join([...ends, flow.leave()], "if.end");
}
