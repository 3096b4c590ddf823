import { declarations, entityName, interfaceOf, selectedName } from "./declarations.js";
import { associations, expression, name } from "./expressions.js";
import { Reader } from "./reader.js";
import { counterOf, statement, statements } from "./statements.js";
import type { Arm, Association, Concurrent, DesignUnit, Region } from "./tree.js";

export function parseVhdl(text: string, file: string): DesignUnit[] {
  const reader = new Reader(file, text);
  const units: DesignUnit[] = [];
  while (!reader.isAt("")) units.push(designUnit(reader));
  return units;
}

function designUnit(reader: Reader): DesignUnit {
  const common = { context: declarations(reader), location: reader.location };
  if (reader.isAt("configuration", "context")) reader.refuse(`a ${reader.peek()}`);
  const word =
    reader.acceptAny("entity", "architecture", "package") ??
    reader.unexpected("an entity, an architecture or a package");
  const unit = ((): DesignUnit => {
    if (word === "entity") return { kind: word, ...common, ...interfaceOf(reader), ...region(reader) };
    const kind = reader.accept("body") ? "package body" : "package";
    const name = reader.before(word === "package" ? "is" : "of", () => reader.identifier());
    if (word === "package") return { kind, ...common, name, declarations: declarations(reader) };
    return {
      kind: "architecture",
      ...common,
      name,
      entity: reader.before("is", () => reader.identifier()),
      ...region(reader),
    };
  })();
  reader.end([], [word, "body"]);
  return unit;
}

function region(reader: Reader): Region {
  const [own, all] = [declarations(reader), new Array<Concurrent>()];
  if (!reader.accept("begin") && own.length > 0 && !reader.isAt("end")) reader.unexpected('a declaration or "begin"');
  while (!reader.isAt("end", "elsif", "else")) all.push(reader.nested(() => concurrent(reader)));
  return { declarations: own, statements: all };
}

function concurrent(reader: Reader): Concurrent {
  const [location, label] = [reader.location, reader.label()];
  if (reader.isAt("postponed")) reader.refuse("a postponed process");
  if (reader.isAt("process")) return process(reader, label);
  if (label !== undefined) {
    if (reader.isAt("case")) reader.refuse('"case … generate"');
    if (reader.isAt("block")) return block(reader, label);
    if (reader.isAt("for", "if")) return generate(reader, label);
    if (isInstance(reader)) return instance(reader, label);
  }
  if (reader.isAt("if", "case", "for", "while", "loop", "wait")) reader.unexpected("a concurrent statement");
  return {
    kind: "process",
    label,
    sensitivity: "all",
    declarations: [],
    body: statement(reader),
    mentions: [],
    location,
  };
}

function process(reader: Reader, label: string | undefined): Concurrent {
  const [location, start] = [reader.location, reader.mentions.length];
  reader.expect("process");
  const sensitivity = reader.after("(", () =>
    reader.before(")", () => (reader.accept("all") ? "all" : reader.separated(() => name(reader)))),
  );
  reader.accept("is");
  const [own, body] = [reader.before("begin", () => declarations(reader)), statements(reader)];
  reader.end(["process"]);
  return {
    kind: "process",
    label,
    sensitivity,
    declarations: own,
    body,
    mentions: reader.mentions.slice(start),
    location,
  };
}

function block(reader: Reader, label: string): Concurrent {
  const { location, guard } = reader;
  reader.expect("block");
  if (reader.isAt("(")) reader.guard = expression(reader, Infinity);
  reader.accept("is");
  if (reader.isAt("generic", "port")) reader.refuse("a block with generics or ports");
  const body = region(reader);
  reader.end(["block"]);
  reader.guard = guard;
  return { kind: "generate", label, arms: [{ body }], location };
}

function generate(reader: Reader, label: string): Concurrent {
  const [location, counter] = [reader.location, counterOf(reader)];
  const arms: Arm<Region>[] = [];
  do {
    const condition = reader.acceptAny("if", "elsif") ? expression(reader) : undefined;
    reader.accept("else");
    reader.expect("generate");
    arms.push({ condition, body: region(reader) });
    if (reader.isAt("end") && reader.peek(1) !== "generate") reader.end([]);
  } while (reader.isAt("elsif", "else"));
  reader.end(["generate"]);
  return { kind: "generate", label, counter, arms, location };
}

function isInstance(reader: Reader): boolean {
  let ahead = 1;
  while (reader.peek(ahead) === ".") ahead += 2;
  return reader.isAt("entity", "component", "configuration") || ["generic", "port"].includes(reader.peek(ahead));
}

function instance(reader: Reader, label: string): Concurrent {
  const { location } = reader;
  if (reader.isAt("configuration")) reader.refuse("a configuration");
  reader.accept("component");
  const unit = reader.accept("entity") ? entityName(reader) : (selectedName(reader).at(-1) ?? "");
  const map = (word: string): Association[] =>
    reader.after(word, () => (reader.expect("map"), associations(reader))) ?? [];
  return reader.before(";", () => ({
    kind: "instance",
    label,
    unit,
    generics: map("generic"),
    ports: map("port"),
    location,
  }));
}
