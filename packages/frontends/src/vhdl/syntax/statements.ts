import { choice, choices, expression, name, rootNames } from "./expressions.js";
import type { Reader } from "./reader.js";
import type { Arm, Counter, Expression, Statement } from "./tree.js";

export function statements(reader: Reader): Statement[] {
  const all: Statement[] = [];
  while (!reader.isAt("end", "else", "elsif", "when"))
    all.push(...reader.nested(() => statement(reader, reader.label())));
  return all;
}

export function statement(reader: Reader, label?: string): Statement[] {
  if (reader.isAt("if")) return [ifStatement(reader)];
  if (reader.isAt("case")) return [caseStatement(reader)];
  if (reader.isAt("for", "while", "loop")) return [loopStatement(reader, label)];
  return reader.before(";", () => simpleStatement(reader));
}

function simpleStatement(reader: Reader): Statement[] {
  const [location, kind] = [reader.location, reader.peek()];
  const clause = (word: string): Expression | undefined => reader.after(word, () => expression(reader));
  if (reader.accept("null")) return [];
  if (reader.accept("return"))
    return [{ kind: "return", value: reader.isAt(";") ? undefined : expression(reader), location }];
  if (reader.accept("with")) return [selectedAssignment(reader)];
  if (kind === "exit" || kind === "next") {
    reader.next();
    return [{ kind, label: reader.isIdentifier() ? reader.next() : undefined, condition: clause("when"), location }];
  }
  if (kind === "assert" || kind === "report") {
    const [condition, message, severity] = ["assert", "report", "severity"].map(clause);
    return [{ kind: "assert", condition, message, severity, location }];
  }
  if (reader.accept("wait")) {
    reader.mentions.push({ use: "wait", name: "" });
    const [on = [], until] = [reader.after("on", () => reader.separated(() => name(reader))), clause("until")];
    return [
      clause("for") ? { kind: "unsupported", what: '"wait for"', location } : { kind: "wait", on, until, location },
    ];
  }
  if (!reader.isIdentifier() && kind !== "(") reader.unexpected("a statement");
  const target = targetOf(reader);
  if (!reader.isAt(";")) return conditionalAssignment(reader, target);
  for (const name of rootNames(target)) reader.mentions.push({ use: "called", name });
  return [{ kind: "call", callee: target, location }];
}

function targetOf(reader: Reader): Expression {
  return reader.isAt("(") ? expression(reader, Infinity) : name(reader);
}

/** Reads the assignment's sign, and gives the rule for each of its waveforms. */
function waveforms(reader: Reader, target: Expression): () => Statement[] {
  const isSignal = (reader.acceptAny("<=", ":=") ?? reader.unexpected('"<=" or ":="')) === "<=";
  const guard: Expression | undefined = reader.after(
    "guarded",
    () => reader.guard ?? reader.fail("this is not in a block with a guard"),
  );
  if (reader.accept("reject")) reader.skipPast("inertial");
  reader.acceptAny("transport", "inertial");
  for (const name of rootNames(target)) reader.mentions.push({ use: "assigned", name });
  return () => {
    const { location } = target;
    if (reader.accept("unaffected")) return [];
    const value = expression(reader);
    if (reader.accept("after")) {
      do expression(reader);
      while (reader.acceptAny(",", "after"));
      return [{ kind: "unsupported", what: 'a delay with "after"', location }];
    }
    const body: Statement[] = [{ kind: "assign", target, value, isSignal, location }];
    return guard ? [{ kind: "if", arms: [{ condition: guard, body }], location }] : body;
  };
}

function conditionalAssignment(reader: Reader, target: Expression): Statement[] {
  const waveform = waveforms(reader, target);
  const arms: Arm<Statement[]>[] = [];
  do arms.push({ body: waveform(), condition: reader.after("when", () => expression(reader)) });
  while (arms.at(-1)?.condition && reader.accept("else"));
  return arms[0]?.condition ? [{ kind: "if", arms, location: target.location }] : (arms[0]?.body ?? []);
}

function selectedAssignment(reader: Reader): Statement {
  const subject = reader.before("select", () => expression(reader));
  const isMatching = reader.accept("?");
  const waveform = waveforms(reader, targetOf(reader));
  const alternatives = reader.separated(() => ({ body: reader.before("when", waveform), choices: choices(reader) }));
  return { kind: "case", subject, isMatching, alternatives, location: subject.location };
}

function ifStatement(reader: Reader): Statement {
  const { location } = reader;
  const arms: Arm<Statement[]>[] = [];
  while (reader.accept(arms.length === 0 ? "if" : "elsif"))
    arms.push({ condition: reader.before("then", () => expression(reader)), body: statements(reader) });
  if (reader.accept("else")) arms.push({ body: statements(reader) });
  reader.end(["if"]);
  return { kind: "if", arms, location };
}

function caseStatement(reader: Reader): Statement {
  const { location } = reader;
  reader.expect("case");
  const isMatching = reader.accept("?");
  const subject = reader.before("is", () => expression(reader));
  const alternatives = [];
  while (reader.accept("when"))
    alternatives.push({ choices: reader.before("=>", () => choices(reader)), body: statements(reader) });
  reader.end(["case"], ["?"]);
  return { kind: "case", subject, isMatching, alternatives, location };
}

export function counterOf(reader: Reader): Counter | undefined {
  return reader.after("for", () => ({ name: reader.before("in", () => reader.identifier()), range: choice(reader) }));
}

function loopStatement(reader: Reader, label: string | undefined): Statement {
  const [location, start] = [reader.location, reader.mentions.length];
  const [counter, condition] = [counterOf(reader), reader.after("while", () => expression(reader))];
  reader.expect("loop");
  const body = statements(reader);
  reader.end(["loop"]);
  return { kind: "loop", label, counter, condition, body, mentions: reader.mentions.slice(start), location };
}
