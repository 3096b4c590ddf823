import { constant, isConstant, type Operand, type Process } from "@wavestep/ir";
import {
  numberIn,
  operandsIf,
  partsOf,
  statementsOf,
  variableIn,
  type Edge,
  type Expression,
  type Statement,
} from "../check/program.js";
import { unsynthesisable } from "../layout.js";
import { calleeOf } from "./calls.js";
import type { Site } from "./expressions.js";
import { hasEffect } from "./idioms.js";
import { lowerBlocking, pollIn } from "./messages.js";
import type { Home } from "./places.js";

const exchangeIn = (it: Expression | undefined, opcode: string): Expression | undefined =>
  operandsIf(it, opcode === "can_send" ? "snd" : "rcv")[1];

/** Whether a term asks for just what an exchange blocks on. */
function guards(term: Expression | undefined, exchange: Expression | undefined): boolean {
  const poll = pollIn(term);
  return (
    !!poll &&
    numberIn(poll.channel) !== undefined &&
    numberIn(poll.channel) === numberIn(exchangeIn(exchange, poll.opcode))
  );
}

/** Builds what holds a thread until an edge's event is true. */
export function lowerEvent({ event, target }: Edge, site: Site): void {
  if (!event) return;
  const [{ design, builder }, { conditions, location }] = [site, event];
  builder.location = location;
  const [first, second] = conditions;
  const negated = conditions.length === 1 ? variableIn(operandsIf(first, "!")[0]) : undefined;
  const service = negated && design.services.get(negated);
  if (service)
    return void (statementsOf(target).some((it) => raises(it, site) === service) || builder.joinThread(service));

  const { clock } = design.outside;
  if (clock) {
    if (design.clocks.has(negated) || conditions.every((it) => numberIn(it) === 1n)) return;
    const others = conditions.filter((it) => !design.clocks.has(variableIn(it)));
    const isNever = conditions.some((it) => numberIn(it) === 0n);
    if (others.length === conditions.length && !isNever)
      unsynthesisable(`an event of a clocked module that does not wait for ${clock.name}`, location);
    return repeatUntil(others, site);
  }
  const exchange =
    conditions.length === 2 && guards(first, second) ? second : conditions.length === 1 ? first : undefined;
  if (exchange?.kind === "operation" && (exchange.operator === "snd" || exchange.operator === "rcv"))
    return lowerBlocking(exchange, site);
  design.polled.push(new Set(conditions.flatMap(partsOf).flatMap((part) => polledBy(part, site))));
  repeatUntil(conditions, site);
  if (conditions.some(({ kind }) => kind !== "literal")) builder.wait("proceed");
}

/** The writes of what an event polls need waits around them, so it must be plain which those are. */
function polledBy(part: Expression, site: Site): Home[] {
  if (part.kind === "call" && !calleeOf(part).isClosed)
    unsynthesisable("an event that calls an open function", part.location);
  return (part.kind === "name" ? site.place(part).cells : []).map(({ home }) => {
    if (home.kind === "reference") unsynthesisable("an event on an output of a top that has no clock", part.location);
    return home;
  });
}

/** The thread that a statement starts, if it raises that thread's flag. */
export function raises({ target, value }: Statement, { design }: Site): Process | undefined {
  const flag = variableIn(target);
  return flag && numberIn(value) === 1n ? design.services.get(flag) : undefined;
}

/** Waits, and tests the terms in order, until they all hold. */
function repeatUntil(terms: readonly Expression[], site: Site): void {
  const { builder } = site;
  builder.wait("wait");
  const again = { target: builder.block, arguments: [], attributes: { wait: true } };
  let holds: Operand = constant(1, 1);
  const retry = (): void => {
    if (isConstant(holds) && holds.bits === 1n) return;
    const target = builder.addBlock("event");
    builder.branch([{ condition: holds, target, arguments: [] }, again]);
    [builder.block, holds] = [target, constant(1, 1)];
  };
  for (const term of terms) {
    if (partsOf(term).some(hasEffect)) retry();
    holds = isConstant(holds) && holds.bits === 1n ? site.bits(term) : builder.compute("and", [holds, site.bits(term)]);
  }
  retry();
}
