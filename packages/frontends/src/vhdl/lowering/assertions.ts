import { WavestepError } from "@wavestep/ir";
import { severityLevel, string } from "../library/packages.js";
import type { Expression, Of, Statement } from "../syntax/tree.js";
import { sliceBits } from "../values/bits.js";
import { boolean, isInteger, knownValue, membersOf, type Datum, type Type } from "../values/types.js";
import { staticWiring, type Context } from "./context.js";
import { valueOf } from "./expressions.js";
import { Flow } from "./flow.js";

/** An assertion has no hardware. One that is sure to fail, as a check of a generic may be, stops the compilation. */
export function runAssertion(
  context: Context,
  { condition, message, severity, location }: Of<Statement, "assert">,
): void {
  const fails = !condition || staticLiteral(context, condition, boolean)?.match(/^(false|'0')$/);
  if (!fails || !context.flow.isCertain)
    return context.warn("this assertion or report is left out of the hardware", location);
  const level = severity ? staticLiteral(context, severity, severityLevel) : condition ? "error" : "note";
  const text = `${condition ? "this assertion fails" : "the source reports"}${message ? `: ${textOf(context, message)}` : ""}`;
  if (level === "error" || level === "failure") throw new WavestepError(text, location);
  context.warn(text, location);
}

/** Evaluates in a flow of its own, so that the design gains nothing. It gives nothing for what needs a signal or has no hardware. */
function aside(context: Context, expression: Expression, wanted?: Type): Datum | undefined {
  const flow = new Flow("assertion", expression.location);
  for (const [cell, datum] of context.flow.cells) flow.cells.set(cell, datum);
  try {
    return valueOf({ ...context, flow, wiring: staticWiring(flow) }, expression, wanted);
  } catch (error) {
    if (error instanceof WavestepError) return undefined;
    throw error;
  }
}

function staticLiteral(context: Context, expression: Expression, wanted?: Type): string | undefined {
  const datum = aside(context, expression, wanted);
  return datum && literalOf(datum);
}

function literalOf(datum: Datum): string | undefined {
  const known = knownValue(datum);
  if (known === undefined) return undefined;
  return isInteger(datum.type) ? `${known}` : datum.type.base.literals?.[Number(known)];
}

/** A message, with an ellipsis for each part that is not static. */
function textOf(context: Context, message: Expression): string {
  if (message.kind === "string") return message.text;
  if (message.kind === "operator" && message.name === "&")
    return message.operands.map((part) => textOf(context, part)).join("");
  const isImage =
    message.kind === "apply" && "name" in message.prefix && /^(image|to_string)$/.test(message.prefix.name);
  if (isImage && message.elements[0]) return staticLiteral(context, message.elements[0].value) ?? "…";
  const datum = aside(context, message, string);
  if (datum?.type.kind !== "array") return "…";
  return membersOf(datum.type)
    .map(({ type, low, width }) => literalOf({ type, bits: sliceBits(datum.bits, low, width) })?.[1] ?? "…")
    .join("");
}
