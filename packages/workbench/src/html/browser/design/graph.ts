import { html, reveal, svg, type Content } from "../dom.js";
import { type, type Arrow, type Box, type BoxRow, type Drawing, type Rectangle } from "./data.js";
import { data, onSelection, placeOf, selection } from "./selection.js";
import { classesOf, View } from "./view.js";

const margin = 10;

/** A drawing begins at a scale between these, and scrolls if it still does not fit. */
const [leastScale, mostScale] = [0.85, 1.2];

/** Shows one drawing at a time. Its buttons zoom, and a drag pans. */
export class GraphView extends View {
  #drawing: Drawing | undefined;
  #arrows: (readonly [Arrow, SVGElement])[] = [];
  #scale = 1;

  constructor(id: string, title: string, chooser: Content, footer?: Content) {
    const zoom = (label: string, name: string, factor: number): HTMLElement =>
      html("button", { title: name, "aria-label": name, click: () => this.#zoom(this.#scale * factor) }, label);
    super(id, title, [chooser, zoom("−", "Zoom out", 0.75), zoom("+", "Zoom in", 1 / 0.75)], footer);
    this.box.addEventListener("pointermove", ({ buttons, movementX, movementY, target }) => {
      if (buttons === 1 && target instanceof SVGElement && !target.closest(".link"))
        this.box.scrollBy(-movementX, -movementY);
    });
    onSelection(() => this.#lightArrows());
  }

  draw(drawing: Drawing | undefined): void {
    if (!drawing || drawing === this.#drawing) return;
    this.#drawing = drawing;
    const { width, height } = drawing;
    this.#scale = this.#fittingScale();
    this.#arrows = drawing.arrows.map((arrow) => [arrow, arrowOf(arrow)]);
    this.#lightArrows();
    this.show(() =>
      svg(
        "svg",
        {
          viewBox: `${-margin} ${-margin} ${width + 2 * margin} ${height + 2 * margin}`,
          width: this.#width,
          "font-size": type.size,
        },
        this.#arrows.map(([, element]) => element),
        drawing.boxes.map((box) => this.#box(box)),
      ),
    );
    if (!this.box.querySelector(".selected, .current")) reveal(this.box.querySelector(".box"), this.box);
  }

  protected override fit(): void {
    this.#zoom(this.#fittingScale());
  }

  get #width(): number {
    return ((this.#drawing?.width ?? 0) + 2 * margin) * this.#scale;
  }

  #fittingScale(): number {
    const { width = 0, height = 0 } = this.#drawing ?? {};
    const fit = Math.min(this.box.clientWidth / (width + 4 * margin), this.box.clientHeight / (height + 3 * margin));
    return Math.min(Math.max(fit, leastScale), mostScale);
  }

  #box({ shape, rows, x, y, width, height }: Box & Rectangle): SVGElement {
    const rx = shape === "parameter" || shape === "return" || shape === "done" ? height / 2 : shape === "guard" ? 0 : 3;
    const rowOf = (row: BoxRow, index: number): SVGElement => {
      const top = y + index * type.lineHeight;
      const group = svg(
        "g",
        { class: `row ${row.nodes.length > 0 ? classesOf(row) : "heading"}` },
        svg("title", {}, tooltipOf(row, index)),
        svg("rect", { x, y: top, width, height: type.lineHeight, rx: rows.length > 1 ? 0 : rx }),
        svg("text", { x: x + type.padding, y: top + type.lineHeight - 5.5 }, row.text),
      );
      return this.link(group, row);
    };
    const outline = rows.length > 1 && svg("rect", { class: "outline", x, y, width, height });
    return svg("g", { class: `box ${shape}` }, rows.map(rowOf), outline);
  }

  #lightArrows(): void {
    const { nodes } = selection();
    for (const [arrow, element] of this.#arrows)
      element.classList.toggle("lit", nodes.size === 1 && arrow.nodes.some((node) => nodes.has(node)));
  }

  /** Keeps the middle where it is. */
  #zoom(scale: number): void {
    const { box } = this;
    const factor = scale / this.#scale;
    const left = (box.scrollLeft + box.clientWidth / 2) * factor - box.clientWidth / 2;
    const top = (box.scrollTop + box.clientHeight / 2) * factor - box.clientHeight / 2;
    this.#scale = scale;
    box.firstElementChild?.setAttribute("width", `${this.#width}`);
    box.scrollTo(left, top);
  }
}

/** The heads that the style sheet puts on arrows. */
export function arrowHeads(): SVGElement {
  const head = (kind: string): SVGElement =>
    svg(
      "marker",
      {
        id: `head-${kind}`,
        class: kind,
        markerUnits: "userSpaceOnUse",
        markerWidth: 7,
        markerHeight: 6,
        refX: 7,
        refY: 3,
        orient: "auto",
      },
      svg("path", { d: "M0 0L7 3L0 6z" }),
    );
  return svg("svg", { id: "heads", width: 0, height: 0 }, ["data", "control", "order", "carried"].map(head));
}

function arrowOf({ kind, path, label }: Arrow): SVGElement {
  const text = label && svg("text", { x: label.x, y: label.y + 3 }, label.text);
  return svg("g", { class: `arrow ${kind}` }, svg("path", { d: path }), text);
}

/** What a row may have had to cut short. */
function tooltipOf({ text, nodes: [index = -1], state = -1 }: BoxRow, row: number): string {
  const node = data.nodes[index];
  if (!node) return text;
  return [data.states[state]?.issues[row - 1]?.text ?? node.label, placeOf(node) ?? []].flat().join("\n");
}
