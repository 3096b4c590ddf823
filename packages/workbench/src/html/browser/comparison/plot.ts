import { svg, type Attributes } from "../dom.js";
import { axisFor, type Axis } from "./axis.js";
import type { Result } from "./data.js";

export interface PlottedResult extends Result {
  readonly row: number;
  readonly time: number;
  readonly area: number;
}

/** Okabe and Ito's colours, less the yellow. With the shapes, they tell 56 variants apart, and 8 in grey. */
const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
const shapes = [
  "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z",
  "m-4-4h8v8h-8z",
  "m0-5.5l5.3 9h-10.6z",
  "m0-6l6 6-6 6-6-6z",
  "m0 5.5l5.3-9h-10.6z",
  "m-1.7-5.5h3.4v3.8h3.8v3.4h-3.8v3.8h-3.4v-3.8h-3.8v-3.4h3.8z",
  "m5.5 0l-9 5.3v-10.6z",
  "m-5.5 0l9 5.3v-10.6z",
];

const frame = { left: 76, top: 28, width: 430, height: 280 };
const [right, bottom] = [frame.left + frame.width, frame.top + frame.height];
const legendLine = 18;
const frontStyle = { fill: "none", stroke: "#666666", "stroke-dasharray": "5 3" };

/**
 * Time against area for one design. It needs no style sheet, so it can be saved as it stands. `variants` are those of
 * the whole comparison, so that each keeps its marker from plot to plot.
 */
export function paretoPlot(
  design: string,
  points: readonly PlottedResult[],
  variants: readonly string[],
  isLogarithmic: boolean,
): SVGSVGElement {
  const axisOf = (key: "area" | "time"): Axis =>
    axisFor(
      points.map((point) => point[key]),
      isLogarithmic,
    );
  const [areas, times] = [axisOf("area"), axisOf("time")];
  const x = (area: number): number => Math.round(10 * (frame.left + frame.width * areas.place(area))) / 10;
  const y = (time: number): number => Math.round(10 * (bottom - frame.height * times.place(time))) / 10;
  const front = points.filter(({ isOnFront }) => isOnFront).sort((a, b) => a.area - b.area);
  const stairs = front.map(
    ({ area, time }, index) => `${index === 0 ? `M${x(area)} ${frame.top}` : `H${x(area)}`}V${y(time)}`,
  );
  const shown = variants.filter((variant) => points.some((point) => point.variant === variant));
  const width = right + 56 + 7 * Math.max(12, ...shown.map(({ length }) => length));
  const height = Math.max(bottom + 46, frame.top + legendLine * (shown.length + 2));

  return svg(
    "svg",
    {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": "Helvetica, Arial, sans-serif",
      "font-size": 12,
    },
    svg("rect", { width, height, fill: "white" }),
    areas.ticks.map(({ value, label }) => [
      svg("path", { d: `M${x(value)} ${frame.top}V${bottom}`, stroke: "#e6e6e6" }),
      text(label, x(value), bottom + 16),
    ]),
    times.ticks.map(({ value, label }) => [
      svg("path", { d: `M${frame.left} ${y(value)}H${right}`, stroke: "#e6e6e6" }),
      text(label, frame.left - 6, y(value) + 4, { "text-anchor": "end" }),
    ]),
    svg("rect", {
      x: frame.left,
      y: frame.top,
      width: frame.width,
      height: frame.height,
      fill: "none",
      stroke: "black",
    }),
    text(design, frame.left, frame.top - 10, { "font-weight": "bold", "text-anchor": "start" }),
    text("Area", frame.left + frame.width / 2, bottom + 36),
    text("Time to result (ns)", -frame.top - frame.height / 2, 16, { transform: "rotate(-90)" }),
    svg("path", { class: "front", d: `${stairs.join("")}H${right}`, ...frontStyle }),
    [...points.filter(({ isOnFront }) => !isOnFront), ...front].map((point) =>
      svg(
        "path",
        {
          "data-row": point.row,
          ...marker(variants.indexOf(point.variant), x(point.area), y(point.time), point.isOnFront),
        },
        svg(
          "title",
          {},
          `${`${point.variant} ${point.point}`.trim()}\n${point.time} ns, area ${Math.round(point.area)}`,
        ),
      ),
    ),
    legend(shown, variants),
  );
}

function legend(shown: readonly string[], variants: readonly string[]): SVGElement {
  const entry = (label: string, line: number, symbol: Attributes): SVGElement =>
    svg(
      "g",
      { transform: `translate(${right + 24} ${frame.top + 8 + legendLine * line})` },
      svg("path", symbol),
      text(label, 16, 4, { "text-anchor": "start" }),
    );
  return svg(
    "g",
    { class: "legend" },
    shown.map((variant, line) => entry(variant, line, marker(variants.indexOf(variant), 0, 0, true))),
    entry("Pareto front", shown.length, { d: "M-10 0h21", ...frontStyle }),
  );
}

/** A point off the front is hollow. One on it is translucent, since results often coincide. */
function marker(variant: number, x: number, y: number, isFilled: boolean): Attributes {
  const colour = colours[variant % colours.length];
  return {
    d: `M${x} ${y}${shapes[variant % shapes.length]}`,
    stroke: colour,
    "stroke-width": 1.3,
    fill: colour,
    "fill-opacity": isFilled ? 0.7 : 0,
  };
}

function text(content: string, x: number, y: number, attributes: Attributes = {}): SVGElement {
  return svg("text", { x, y, "text-anchor": "middle", ...attributes }, content);
}
