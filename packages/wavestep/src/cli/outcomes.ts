import { table, type Signature } from "@wavestep/ir";
import { bitsOf, givenArguments, numberOf, type Call, type Outcome } from "@wavestep/simulator";

/** The scalars of an array that a line shows, and the steps that a table does. */
const shown = 16;

export function describeCall(top: string, signature: Signature, call: Call, outcome: Outcome): string {
  const { result, cycles, outputs, isBlocked } = outcome;
  const operands = givenArguments(signature).map((argument) =>
    argument.kind === "value" ? `${numberOf(bitsOf(call, argument)[0] ?? 0n, argument)}` : argument.name,
  );
  const changes = signature.arguments.flatMap((argument) => {
    const [{ name, kind }, before] = [argument, bitsOf(call, argument).map((bits) => numberOf(bits, argument))];
    const after = outputs[name];
    if (kind === "reference") return [`  *${name} = ${after?.[0]}\n`];
    if (kind === "source")
      return after?.length ? [`  ${name} has ${after.length} of its ${before.length} words left\n`] : [];
    if (!after || (kind !== "sink" && after.every((number, index) => number === before[index]))) return [];
    const rest = after.length > shown ? `, ...]${kind === "sink" ? ` (${after.length} words)` : ""}` : "]";
    return [`  ${name} = [${after.slice(0, shown).join(", ")}${rest}\n`];
  });
  const ending = isBlocked ? " waits for more words after" : `${result === undefined ? "" : ` = ${result}`} in`;
  return `${top}(${operands.join(", ")})${ending} ${cycles} cycle${cycles === 1 ? "" : "s"}\n${changes.join("")}`;
}

export function describeSteps(signature: Signature, steps: readonly Call[], outcomes: readonly Outcome[]): string {
  const rows = outcomes.slice(0, shown).map(({ outputs, cycles }, index) => {
    const pins = signature.arguments.map(
      (pin) => outputs[pin.name]?.[0] ?? numberOf(bitsOf(steps[index] ?? {}, pin)[0] ?? 0n, pin),
    );
    return [index + 1, ...pins, cycles].map(String);
  });
  const more = outcomes.length > shown ? `  and ${outcomes.length - shown} more steps, which --json shows\n` : "";
  return table([["step", ...signature.arguments.map(({ name }) => name), "cycles"], ...rows]) + more;
}
