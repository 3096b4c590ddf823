import { constant, demand, sum, type Operand } from "@wavestep/ir";
import { matching } from "../library/operators.js";
import type { Expression, Of, Statement } from "../syntax/tree.js";
import { knownBits } from "../values/bits.js";
import { compare, intervalOf } from "../values/integers.js";
import {
  ascending,
  highOf,
  knownValue,
  lengthOf,
  lowOf,
  scalarDatum,
  type Datum,
  type Range,
  type Type,
} from "../values/types.js";
import { isRangeChoice } from "./aggregates.js";
import type { Context } from "./context.js";
import { termFor, valueOf } from "./expressions.js";
import { likelyType, settle } from "./meanings.js";
import { conform } from "./places.js";
import { runAll, type Jumps } from "./statements.js";
import { staticRange } from "./subtypes.js";

/** One branch with an edge for each alternative. Those that only a metavalue could reach are left out. */
export function runCase(
  context: Context,
  { subject, isMatching, alternatives, location }: Of<Statement, "case">,
  jumps: Jumps,
): void {
  const [{ flow }, term] = [context, termFor(context, subject)];
  const datum = settle(context, term);
  const type = likelyType(term)?.kind === "scalar" ? (likelyType(term) ?? datum.type) : datum.type;
  const others = alternatives.find(({ choices }) => choices.some(({ kind }) => kind === "others"));
  const listed = alternatives
    .filter((it) => it !== others)
    .map((it) => ({
      ...it,
      ranges: isMatching ? [] : it.choices.flatMap((choice) => rangesOf(context, choice, type)),
    }));
  const conditions = listed.map(({ choices, ranges }) =>
    isMatching
      ? flow.logic.any(choices.map((choice) => matching(flow.logic, datum, patternOf(context, choice, type))))
      : isAmong(context, datum, ranges),
  );
  const isCovered =
    countOf(
      listed.flatMap(({ ranges }) => ranges),
      datum,
    ) >= sizeOf(datum);
  demand(
    isCovered || isMatching || others !== undefined,
    'these choices do not cover every value; add "when others"',
    location,
  );
  const last = isCovered ? listed.findLastIndex(({ ranges }) => ranges.length > 0) : listed.length - (others ? 0 : 1);
  flow.builder.location = location;
  const ends = flow.fork(conditions.slice(0, last), "when").map((path, index) => {
    flow.enter(path);
    runAll(context, (listed[index] ?? others)?.body ?? [], jumps);
    return flow.leave();
  });
  flow.builder.location = location;
  flow.join(ends, "case.end");
}

function patternOf(context: Context, choice: Expression, type: Type): Datum {
  const datum = valueOf(context, choice, type);
  demand(knownBits(datum.bits) !== undefined, "a choice must be static", choice.location);
  return type.kind === "scalar" ? datum : conform(context, datum, type, choice.location);
}

function rangesOf(context: Context, choice: Expression, type: Type): Range[] {
  if (isRangeChoice(context, choice)) return [staticRange(context, choice, type)];
  const pattern = patternOf(context, choice, type);
  const value = knownValue(pattern);
  return value === undefined || pattern.bits.some(({ metavalue }) => metavalue) ? [] : [ascending(value, value)];
}

/** The part of a range that the subject may lie in. */
function clipped(range: Range, subject: Datum): Range {
  const [low, high] = intervalOf(subject);
  return ascending(low > lowOf(range) ? low : lowOf(range), high < highOf(range) ? high : highOf(range));
}

function countOf(ranges: readonly Range[], subject: Datum): number {
  return sum(ranges, (range) => lengthOf(clipped(range, subject)));
}

function sizeOf(subject: Datum): number {
  const { type } = subject;
  const isSparse = type.kind === "array" && type.element.kind === "scalar" && knownValue(subject) === undefined;
  return isSparse ? lengthOf(type.element.range) ** lengthOf(type.range) : lengthOf(ascending(...intervalOf(subject)));
}

function isAmong({ flow: { logic } }: Context, subject: Datum, all: readonly Range[]): Operand {
  const [ranges, word] = [all.map((range) => clipped(range, subject)), logic.word(subject.bits)];
  const values = ranges.filter((range) => lengthOf(range) === 1).map(({ left }) => constant(left, word.width));
  const stretches = ranges
    .filter((range) => lengthOf(range) > 1)
    .map(({ left, right }) =>
      logic.all([compare(logic, ">=", subject, scalarDatum(left)), compare(logic, "<=", subject, scalarDatum(right))]),
    );
  return logic.any([...(values.length > 0 ? [logic.compute("match", [word, ...values])] : []), ...stretches]);
}
