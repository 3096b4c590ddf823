import { html, panel, replaceContent, reveal, type Content } from "../dom.js";
import type { Link } from "./data.js";
import { data, onSelection, select, selection } from "./selection.js";

interface Mark extends Link {
  readonly element: Element;
  /** The last state that it spans. */
  readonly last?: number;
  readonly readers?: readonly number[];
}

/** A panel whose parts select what they stand for, and light up when that is selected anywhere. */
export class View {
  readonly element: HTMLElement;
  readonly box = html("div", { class: "scroll" });
  #marks: Mark[] = [];

  constructor(id: string, title: string, controls?: Content, footer?: Content) {
    const enlarge = (): void => {
      this.element.classList.toggle("enlarged");
      this.fit?.();
      this.light();
    };
    const button = html(
      "button",
      { title: "Enlarge or restore", "aria-label": `Enlarge ${title}`, click: enlarge },
      "⤢",
    );
    this.element = panel(id, title, [controls, button], this.box, footer);
  }

  /** Adapts the content to a new size of the panel. */
  protected fit?(): void;

  /** Replaces the content. Only what `draw` links is then live. */
  show(draw: () => Content): void {
    this.#marks = [];
    replaceContent(this.box, draw());
    this.box.scrollTo(0, 0);
    this.light();
  }

  /** After each selection, `turn` may show other content, and then the selection is lit. */
  follow(turn?: () => void): void {
    onSelection(() => {
      turn?.();
      this.light();
    });
  }

  link<Linked extends Element>(element: Linked, mark: Omit<Mark, "element">, target: Link = mark): Linked {
    if (target.nodes.length === 0 && target.state === undefined) return element;
    element.classList.add("link");
    element.setAttribute("tabindex", "0");
    element.addEventListener("click", () => select(target));
    element.addEventListener(
      "keydown",
      (event) => event instanceof KeyboardEvent && event.key === "Enter" && select(target),
    );
    this.#marks.push({ ...mark, element });
    return element;
  }

  /** Lights the selection, and scrolls to the part that fits it best. */
  light(): void {
    const { nodes, state = -1 } = selection();
    const [lead = -1] = nodes;
    let best: { element: Element; fit: number } | undefined;
    for (const { element, nodes: own, state: first = Infinity, last = first, readers = [] } of this.#marks) {
      const [isSelected, isRead] = [own.some((node) => nodes.has(node)), readers.some((node) => nodes.has(node))];
      const isCurrent = first <= state && state <= last;
      const isHeading = own.length === 0 && readers.length === 0 && isCurrent;
      element.classList.toggle("selected", isSelected);
      element.classList.toggle("read", isRead);
      element.classList.toggle("current", isHeading);
      if (!isSelected && !isRead && !isHeading) continue;
      const merits = [isSelected, !element.closest(".elsewhere"), isCurrent, own.includes(lead), isRead];
      const fit = merits.reduce((total, merit) => 2 * total + Number(merit), 0);
      if (!best || fit > best.fit) best = { element, fit };
    }
    reveal(best?.element, this.box);
  }
}

const kinds = [...new Set(["memory", "add", "mul", "cmp", "sub", ...data.nodes.map(({ kind }) => kind ?? "memory")])];

/** The classes that colour an operation by its kind of unit, and mark it if the critical path runs through it. */
export function classesOf({ nodes: [node = -1], state }: Link): string {
  const { kind } = data.nodes[node] ?? {};
  const { link } = data.path;
  const isCritical = link.nodes.includes(node) && (state ?? link.state) === link.state;
  return `${kind ? `tint${kinds.indexOf(kind) % 7}` : "plain"}${isCritical ? " critical" : ""}`;
}
