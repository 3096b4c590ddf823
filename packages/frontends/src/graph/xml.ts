import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { locator, present, WavestepError, startOfFile, type Location } from "@wavestep/ir";

export interface Element {
  /** Without its namespace. */
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly text: string;
  readonly location: Location;
  /** Its children, or those with one tag. */
  children(tag?: string): Element[];
}

export function readXml(text: string, file: string): Element {
  const locate = locator(file, text);
  const wrap = (element: XmlElement): Element => ({
    tag: element.name.replace(/^.*:/, ""),
    attributes: element.attributes,
    location: locate(element.start),
    get text(): string {
      return element.text.trim();
    },
    children: (tag) =>
      element.children
        .filter((child) => child instanceof XmlElement)
        .map(wrap)
        .filter((child) => child.tag === (tag ?? child.tag)),
  });
  try {
    // A declaration must come first, but editors leave blank lines before it. It says nothing that is still needed.
    const body = text.replace(/^\s*<\?xml [^>]*>/, (declaration) => declaration.replace(/[^\n]/g, " "));
    return wrap(present(parseXml(body, { includeOffsets: true }).root ?? undefined));
  } catch (cause) {
    if (cause instanceof RangeError)
      throw new WavestepError("this XML is nested too deeply", startOfFile(file), { cause });
    if (!(cause instanceof XmlError)) throw cause;
    const [reason] = cause.message.split(" (line ");
    throw new WavestepError(
      `this is not valid XML: ${reason}`,
      { file, line: cause.line, column: cause.column },
      { cause },
    );
  }
}
