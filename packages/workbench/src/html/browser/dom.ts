/** A string becomes a text node, and never markup. */
export type Content = Node | string | undefined | false | readonly Content[];

/** A function listens for the event that its key names. `true` sets an attribute that has no value. */
export type Attributes = Readonly<Record<string, string | number | boolean | undefined | ((event: Event) => void)>>;

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, content);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): SVGElementTagNameMap[Tag] {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

export function replaceContent(parent: Element, ...content: Content[]): void {
  parent.replaceChildren();
  append(parent, content);
}

/** What the compiler put in the page. */
export function pageData<Data>(): Data {
  return JSON.parse(document.getElementById("data")?.textContent ?? "");
}

export function panel(id: string, title: string, controls: Content, ...content: Content[]): HTMLElement {
  return html("section", { id, class: "panel" }, html("header", {}, html("h2", {}, title), controls), content);
}

/** A list to choose from, which reports the index of the choice. */
export function menu(label: string, choices: readonly string[], choose: (index: number) => void): HTMLSelectElement {
  const options = choices.map((choice) => html("option", {}, choice));
  const select = html("select", { "aria-label": label, change: () => choose(select.selectedIndex) }, options);
  return select;
}

export function definitions(facts: readonly (readonly [string, Content])[]): HTMLElement {
  return html(
    "dl",
    {},
    facts.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
  );
}

/**
 * Brings an element to the middle of a scrolling box, unless it is in sight and clear of the box's `scroll-padding`. The
 * page itself stays put.
 */
export function reveal(element: Element | null | undefined, box: Element): void {
  if (!element) return;
  const [inner, outer, style] = [element.getBoundingClientRect(), box.getBoundingClientRect(), getComputedStyle(box)];
  const shift = (start: number, size: number, room: number, padding: string): number => {
    const margin = parseFloat(padding) || 0;
    const isInSight =
      size > room - margin ? start < room && start + size > margin : start >= margin && start + size <= room;
    return isInSight ? 0 : start - Math.max(margin, (room + margin - size) / 2);
  };
  box.scrollBy(
    shift(inner.left - outer.left, inner.width, box.clientWidth, style.scrollPaddingLeft),
    shift(inner.top - outer.top, inner.height, box.clientHeight, style.scrollPaddingTop),
  );
}

/** Saves a drawing, which must hold its own styles, as a file. */
export function saveSvg(drawing: SVGElement, name: string): void {
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(drawing)}\n`;
  const legal = text.replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd");
  const href = URL.createObjectURL(new Blob([legal], { type: "image/svg+xml" }));
  html("a", { href, download: `${name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}.svg` }).click();
  URL.revokeObjectURL(href);
}

function filled<Made extends Element>(element: Made, attributes: Attributes, content: Content): Made {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : `${value}`);
  }
  append(element, content);
  return element;
}

function append(parent: Element, content: Content): void {
  if (typeof content === "string" || content instanceof Node) parent.append(content);
  else for (const part of content || []) append(parent, part);
}
