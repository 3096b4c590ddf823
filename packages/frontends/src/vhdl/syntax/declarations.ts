import type { Location } from "@wavestep/ir";
import { choice, designator, expression, name, subtypeIndication } from "./expressions.js";
import type { Reader } from "./reader.js";
import { statements } from "./statements.js";
import type { Declaration, EntityName, Interface, ObjectDeclaration } from "./tree.js";

type Rule = (reader: Reader, location: Location) => Declaration[];

/** Each rule begins after its word. */
const rules = new Map<string, Rule>([
  ["constant", (reader) => reader.before(";", () => objects(reader, "constant"))],
  ["signal", (reader) => reader.before(";", () => objects(reader, "signal"))],
  ["variable", (reader) => reader.before(";", () => objects(reader, "variable"))],
  ["shared", (reader, location) => (reader.expect("variable"), refused(reader, "a shared variable", location))],
  ["file", (reader, location) => refused(reader, "a file", location)],
  ["type", typeDeclaration],
  ["subtype", subtypeDeclaration],
  ["alias", aliasDeclaration],
  ["function", subprogram],
  ["procedure", subprogram],
  ["pure", (reader, location) => (reader.expect("function"), subprogram(reader, location))],
  ["impure", (reader, location) => (reader.expect("function"), subprogram(reader, location))],
  ["component", component],
  ["for", binding],
  ["use", useClause],
  ["library", libraryClause],
  // A user's attribute means nothing unless it is read, and that is refused.
  ["attribute", (reader) => (reader.skipPast(";"), [])],
]);

export function declarations(reader: Reader): Declaration[] {
  const all: Declaration[] = [];
  for (;;) {
    const [location, rule] = [reader.location, rules.get(reader.peek())];
    if (!rule) return all;
    reader.next();
    all.push(...reader.nested(() => rule(reader, location)));
  }
}

function refused(reader: Reader, what: string, location: Location): Declaration[] {
  const names = reader.separated(() => reader.identifier());
  reader.skipPast(";");
  return names.map((name) => ({ kind: "refused", name, what, location }));
}

function objects(reader: Reader, objectClass?: string): ObjectDeclaration[] {
  const names = reader.before(":", () =>
    reader.separated(() => ({ location: reader.location, name: reader.identifier() })),
  );
  const mode = reader.acceptAny("in", "out", "inout", "buffer", "linkage") ?? "in";
  const type = subtypeIndication(reader);
  reader.acceptAny("bus", "register");
  const value = reader.after(":=", () => expression(reader));
  return names.map((it) => ({ kind: "object", ...it, objectClass, mode, type, value }));
}

function interfaceList(reader: Reader): ObjectDeclaration[] {
  const all: ObjectDeclaration[] = [];
  reader.expect("(");
  do {
    if (reader.isAt("type", "function", "procedure", "package")) reader.refuse(`a generic ${reader.peek()}`);
    all.push(...objects(reader, reader.acceptAny("constant", "signal", "variable", "file")));
  } while (reader.accept(";"));
  reader.expect(")");
  return all;
}

export function interfaceOf(reader: Reader): Interface {
  const name = reader.identifier();
  reader.accept("is");
  const list = (word: string): ObjectDeclaration[] =>
    reader.after(word, () => reader.before(";", () => interfaceList(reader))) ?? [];
  return { name, generics: list("generic"), ports: list("port") };
}

function component(reader: Reader, location: Location): Declaration[] {
  const header = interfaceOf(reader);
  reader.end([], ["component"]);
  return [{ kind: "component", ...header, location }];
}

function typeDeclaration(reader: Reader, location: Location): Declaration[] {
  const name = reader.identifier();
  if (reader.accept(";")) return [];
  reader.expect("is");
  if (reader.accept("record")) {
    const fields: ObjectDeclaration[] = [];
    while (!reader.isAt("end")) fields.push(...reader.before(";", () => objects(reader)));
    reader.end(["record"]);
    return [{ kind: "record", name, fields, location }];
  }
  const definition = typeDefinition(reader, name, location);
  reader.expect(";");
  return [definition];
}

function typeDefinition(reader: Reader, name: string, location: Location): Declaration {
  if (reader.isAt("("))
    return { kind: "enumeration", name, literals: reader.bracketed("(", ")", () => designator(reader)), location };
  if (reader.accept("array")) {
    const indices = reader.before("of", () => reader.bracketed("(", ")", () => choice(reader)));
    return { kind: "array", name, indices, element: subtypeIndication(reader), location };
  }
  if (reader.isAt("protected")) reader.refuse("a protected type");
  const range = reader.after("range", () => choice(reader));
  if (range && !reader.isAt("units")) return { kind: "integer", name, range, location };
  const what = range
    ? "a physical type"
    : reader.isAt("access")
      ? "an access type"
      : reader.isAt("file")
        ? "a file type"
        : reader.unexpected("a type");
  if (range) reader.skipPast("end");
  while (!reader.isAt(";")) reader.next();
  return { kind: "refused", name, what, location };
}

function subtypeDeclaration(reader: Reader, location: Location): Declaration[] {
  const name = reader.before("is", () => reader.identifier());
  return [{ kind: "subtype", name, type: reader.before(";", () => subtypeIndication(reader)), location }];
}

function aliasDeclaration(reader: Reader, location: Location): Declaration[] {
  const [alias, type] = [designator(reader), reader.after(":", () => subtypeIndication(reader))];
  reader.expect("is");
  const target = name(reader);
  if (reader.accept("[")) reader.skipPast("]");
  reader.expect(";");
  return [{ kind: "alias", name: alias, type, target, location }];
}

/** Only a body is kept, since it repeats all that its declaration says. */
function subprogram(reader: Reader, location: Location): Declaration[] {
  const header = {
    name: designator(reader),
    parameters: reader.isAt("(") ? interfaceList(reader) : [],
    result: reader.after("return", () => name(reader)),
  };
  if (reader.accept(";")) return [];
  reader.expect("is");
  const start = reader.mentions.length;
  const [locals, body] = [reader.before("begin", () => declarations(reader)), statements(reader)];
  reader.end([], ["function", "procedure"]);
  return [
    { kind: "subprogram", ...header, declarations: locals, body, mentions: reader.mentions.slice(start), location },
  ];
}

export function selectedName(reader: Reader): string[] {
  const path = [reader.identifier()];
  while (reader.accept(".")) path.push(reader.acceptAny("all") ?? designator(reader));
  return path;
}

export function entityName(reader: Reader): EntityName {
  const entity = selectedName(reader).at(-1) ?? "";
  return { entity, architecture: reader.after("(", () => reader.before(")", () => reader.identifier())) };
}

function binding(reader: Reader, location: Location): Declaration[] {
  const labels = reader.before(":", () => reader.separated(() => reader.next()));
  const component = reader.before("use", () => selectedName(reader)).at(-1) ?? "";
  if (!reader.accept("entity")) reader.refuse("a binding to anything but an entity");
  const unit = entityName(reader);
  if (!reader.accept(";")) reader.refuse("a binding with maps of its own");
  return [{ kind: "binding", labels, component, ...unit, location }];
}

function useClause(reader: Reader, location: Location): Declaration[] {
  return reader.before(";", () => reader.separated(() => ({ kind: "use", path: selectedName(reader), location })));
}

function libraryClause(reader: Reader, location: Location): Declaration[] {
  return reader.before(";", () => reader.separated(() => ({ kind: "library", name: reader.identifier(), location })));
}
