import { html, menu, panel, replaceContent, saveSvg, svg } from "../dom.js";
import type { Result } from "./data.js";
import { paretoPlot, type PlottedResult } from "./plot.js";

/** The plot of one design at a time, with its controls. */
export class ParetoPanel {
  readonly element: HTMLElement;
  readonly #figure = html("figure");
  readonly #designs: readonly string[];
  readonly #variants: readonly string[];
  readonly #design: HTMLSelectElement;
  readonly #logarithmic = html("input", { type: "checkbox", change: () => this.#draw() });
  readonly #export = html("button", { id: "export", click: () => this.#save() }, "Export SVG");
  readonly #ring = svg("circle", { class: "ring", r: 10 });
  #selected: number | undefined;

  constructor(
    private readonly results: readonly Result[],
    choose: (row: number) => void,
  ) {
    this.#designs = [...new Set(results.map(({ design }) => design))];
    this.#variants = [...new Set(results.map(({ variant }) => variant))];
    this.#design = menu("Design to plot", this.#designs, () => this.#draw());
    this.#figure.addEventListener("click", ({ target }) => {
      if (target instanceof SVGElement && target.dataset.row) choose(Number(target.dataset.row));
    });
    const controls = [this.#design, html("label", {}, this.#logarithmic, "logarithmic"), this.#export];
    this.element = panel("pareto", "Time against area", controls, this.#figure);
    this.#draw();
  }

  select(row: number): void {
    this.#selected = row;
    const design = this.#designs.indexOf(this.results[row]?.design ?? "");
    if (design === this.#design.selectedIndex) return this.#circle();
    this.#design.selectedIndex = design;
    this.#draw();
  }

  get #name(): string {
    return this.#designs[this.#design.selectedIndex] ?? "";
  }

  #plot(): SVGElement | undefined {
    const points = this.results.flatMap((result, row): PlottedResult[] => {
      const { design, status, time, area } = result;
      const isPlaced = design === this.#name && status === "verified" && time !== undefined && area !== undefined;
      return isPlaced ? [{ ...result, row, time, area }] : [];
    });
    return points.length > 0 ? paretoPlot(this.#name, points, this.#variants, this.#logarithmic.checked) : undefined;
  }

  #draw(): void {
    const plot = this.#plot();
    this.#export.disabled = !plot;
    replaceContent(this.#figure, plot ?? html("p", { class: "hint" }, "No verified row has both a time and an area."));
    this.#circle();
  }

  #circle(): void {
    const marker = this.#figure.querySelector<SVGPathElement>(`[data-row="${this.#selected}"]`);
    if (!marker) return this.#ring.remove();
    const { x, y, width, height } = marker.getBBox();
    this.#ring.setAttribute("transform", `translate(${x + width / 2} ${y + height / 2})`);
    marker.ownerSVGElement?.append(this.#ring);
  }

  #save(): void {
    const plot = this.#plot();
    if (plot) saveSvg(plot, `${this.#name}-pareto`);
  }
}
