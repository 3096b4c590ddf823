import { html, replaceContent, reveal } from "../dom.js";
import type { Grid } from "./data.js";

/** A browser takes seconds to lay out thousands of rows. */
const pageSize = 200;

const collator = new Intl.Collator("en", { numeric: true });

export interface RowOptions {
  /** Lines to show under a row. */
  remarks?(row: number): readonly string[];
  isFailure?(row: number): boolean;
  choose?(row: number): void;
}

/** A table that sorts, filters and pages. A row is known by its index in the grid. */
export class SortableTable {
  readonly box = html("div", { class: "scroll" });
  readonly pager = html("span", { class: "pager" });
  readonly #table = html("table");
  readonly #headings: readonly HTMLElement[];
  #sorted: number[];
  #isKept: (row: number) => boolean = () => true;
  #page = 0;
  #selected: number | undefined;

  constructor(
    private readonly grid: Grid,
    private readonly options: RowOptions = {},
  ) {
    this.#sorted = [...grid.rows.keys()];
    this.#headings = grid.columns.map(({ title, isNumeric }, column) =>
      html("th", { class: isNumeric && "number", click: () => this.#sort(column) }, html("button", {}, title)),
    );
    this.#table.createTHead().append(html("tr", {}, this.#headings));
    this.box.append(this.#table);
    this.#turnTo(0);
  }

  filter(isKept: (row: number) => boolean): void {
    this.#isKept = isKept;
    this.#turnTo(0);
  }

  /** Marks a row and brings it into sight, unless the filter hides it. */
  select(row: number): void {
    this.#selected = row;
    const position = this.#sorted.filter(this.#isKept).indexOf(row);
    if (position < 0) return;
    if (Math.floor(position / pageSize) !== this.#page) this.#turnTo(Math.floor(position / pageSize));
    for (const body of this.#table.tBodies) body.classList.toggle("selected", body.dataset.row === `${row}`);
    reveal(this.#table.querySelector(".selected"), this.box);
  }

  /** The sort is stable, so the previous one breaks ties. Empty cells stay last in both directions. */
  #sort(column: number): void {
    const sign = this.#headings[column]?.ariaSort === "ascending" ? -1 : 1;
    for (const [index, heading] of this.#headings.entries())
      heading.ariaSort = index !== column ? null : sign > 0 ? "ascending" : "descending";
    const cellOf = (row: number): string => this.grid.rows[row]?.[column] ?? "";
    this.#sorted.sort((first, second) => {
      const [a, b] = [cellOf(first), cellOf(second)];
      if (a === "" || b === "") return Number(a === "") - Number(b === "");
      return sign * (Number(a) - Number(b) || collator.compare(a, b));
    });
    this.#turnTo(0);
  }

  #turnTo(page: number): void {
    this.#page = page;
    const kept = this.#sorted.filter(this.#isKept);
    const [first, end] = [page * pageSize, Math.min(kept.length, (page + 1) * pageSize)];
    for (const body of [...this.#table.tBodies]) body.remove();
    this.#table.append(...kept.slice(first, end).map((row) => this.#body(row)));
    this.box.scrollTop = 0;
    const button = (label: string, to: number, disabled: boolean): HTMLElement =>
      html("button", { disabled, click: () => this.#turnTo(to) }, label);
    replaceContent(
      this.pager,
      kept.length > pageSize
        ? [
            `${first + 1}–${end} of ${kept.length}`,
            button("Previous", page - 1, page === 0),
            button("Next", page + 1, end === kept.length),
          ]
        : kept.length < this.#sorted.length && `${kept.length} of ${this.#sorted.length}`,
    );
  }

  #body(row: number): HTMLElement {
    const { columns, rows } = this.grid;
    const { remarks, isFailure, choose } = this.options;
    const cells = columns.map(({ isNumeric }, column) =>
      html("td", { class: isNumeric && "number" }, rows[row]?.[column]),
    );
    const body = html(
      "tbody",
      { "data-row": row, click: choose && (() => choose(row)) },
      html("tr", {}, cells),
      remarks?.(row).map((text) => html("tr", {}, html("td", { class: "remark", colspan: columns.length }, text))),
    );
    body.classList.toggle("failure", isFailure?.(row) ?? false);
    body.classList.toggle("selected", row === this.#selected);
    return body;
  }
}
