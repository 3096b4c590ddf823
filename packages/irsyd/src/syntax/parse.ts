import { basename, extname } from "node:path";
import { startOfFile } from "@wavestep/ir";
import { parseSection } from "./parse-declarations.js";
import { Reader } from "./reader.js";
import {
  namePattern,
  type Annotated,
  type ConnectionSyntax,
  type EdgeSyntax,
  type Item,
  type ModuleSyntax,
  type NodeSyntax,
  type Phrase,
  type ProcessSyntax,
  type Section,
} from "./tree.js";

const nodeKinds: readonly NodeSyntax["kind"][] = ["entry", "exit", "op", "cnd", "split", "join", "act"];

/** Reads a file of IRSYD (Ellervee 2000, Appendix B), as a module that has the file's name. */
export function parseIrsyd(text: string, file: string): ModuleSyntax {
  const name = basename(file, extname(file));
  return { kind: "mdl", name, ...moduleBody(new Reader(file, text), ""), location: startOfFile(file) };
}

function moduleBody(reader: Reader, close: string): Pick<ModuleSyntax, "items" | "attributes"> {
  const attributes = reader.attributes();
  const items = reader.until(close, () => {
    const read = reader.nested(() => item(reader));
    attributes.push(...reader.attributes());
    return read;
  });
  return { items, attributes };
}

function item(reader: Reader): Item {
  const keyword = reader.peek();
  switch (keyword) {
    case "type":
    case "port":
    case "const":
    case "shvar":
      return parseSection(reader, keyword);
    case "imp":
      reader.next();
      reader.expect("{");
      return { kind: keyword, packages: reader.until("}", () => reader.name("the name of a package")) };
    case "prc":
      return process(reader);
    // Figure 3.6 has the second spelling.
    case "mdl":
    case "mod": {
      const [{ location }, name] = [reader.word(), reader.name().text];
      const result = namePattern.test(reader.peek()) ? reader.name() : undefined;
      const isClosed = result !== undefined && reader.accept("+");
      reader.expect("{");
      return { kind: "mdl", name, result, isClosed, ...moduleBody(reader, "}"), location };
    }
    default:
      return reader.unexpected("mdl, prc, imp, type, port, const or shvar");
  }
}

function process(reader: Reader): ProcessSyntax {
  const [{ location }, name] = [reader.word(), reader.name().text];
  reader.expect("{");
  const attributes = reader.attributes();
  const sections: Section[] = [];
  for (let kind = reader.peek(); kind === "type" || kind === "const" || kind === "var"; kind = reader.peek()) {
    sections.push(parseSection(reader, kind));
    attributes.push(...reader.attributes());
  }
  return { kind: "prc", name, sections, nodes: reader.until("}", () => node(reader)), attributes, location };
}

function node(reader: Reader): NodeSyntax {
  const { location } = reader;
  const kind = nodeKinds.find((it) => reader.accept(it)) ?? reader.unexpected(`a node (${nodeKinds.join(", ")})`);
  const label = reader.name("a label").text;
  const subject = kind === "cnd" || kind === "act" ? reader.structuredName() : undefined;
  const connections = kind === "act" ? connectionList(reader) : undefined;
  const statements = reader.while(
    () => kind === "op" && reader.accept("["),
    () => closedPhrase(reader, "a statement", "]"),
  );
  const edges = kind === "exit" ? [] : [edge(reader, kind)];
  while ((kind === "cnd" || kind === "split") && namePattern.test(reader.peek())) edges.push(edge(reader, kind));
  const attributes = reader.attributes();
  reader.expect(";");
  return { kind, label, subject, connections, statements, edges, attributes, location };
}

function connectionList(reader: Reader): ConnectionSyntax[] {
  reader.expect("(");
  return reader.until(")", () => ({ ...reader.structuredName(), isCopy: reader.accept("+") }));
}

function edge(reader: Reader, kind: NodeSyntax["kind"]): EdgeSyntax {
  const target = reader.name("the label of the next node");
  const hasEvent = ["`(", "\\(", "'("].some((opening) => reader.accept(opening));
  const event = hasEvent ? closedPhrase(reader, "an event", ")") : undefined;
  if (kind !== "cnd") return { target, event };
  if (!/^(\*$|[`']?[a-z_])/i.test(reader.peek())) reader.unexpected(`the value that leads to ${target.text}`);
  return { target, event, choice: reader.word() };
}

function closedPhrase(reader: Reader, what: string, close: string): Phrase & Annotated {
  const phrase = { ...reader.phrase(what), attributes: reader.attributes() };
  reader.expect(close);
  return phrase;
}
