import type { Viz } from "@viz-js/viz";
import { groupBy, maximum, present, sum, zip } from "@wavestep/ir";
import { z } from "zod";
import { type, type Arrow, type Box, type Drawing, type Rectangle } from "../browser/design/data.js";

/** A graph to lay out. */
export interface Sketch {
  readonly title: string;
  readonly boxes: readonly Box[];

  readonly edges: readonly SketchEdge[];
}

export interface SketchEdge extends Pick<Arrow, "kind" | "nodes"> {
  readonly from: Box;
  readonly to: Box;
  readonly label?: string;
}

const numbers = z.string().transform((list) => list.split(",").map(Number));
const layoutSchema = z.object({
  bb: numbers,
  objects: z.array(z.object({ name: z.string(), pos: numbers })).default([]),
  edges: z.array(z.object({ id: z.string(), pos: z.string().optional(), lp: numbers.optional() })).default([]),
});

const pointsPerInch = 72;

/** Graphviz is given sizes and numbers only. It sees none of the text, so none needs quoting. */
export function layOut({ title, boxes, edges }: Sketch, viz: Viz): Drawing {
  const names = new Map(boxes.map((box, index) => [box, `${index}`]));
  const nameOf = (box: Box): string => present(names.get(box));

  const text = viz.renderString(
    {
      graphAttributes: { nodesep: 0.15, ranksep: 0.25, nslimit: 4 },
      nodeAttributes: { shape: "box", fixedsize: true, label: "" },
      edgeAttributes: { fontname: "Courier", fontsize: type.size, dir: "none" },
      nodes: boxes.map((box) => {
        const { width, height } = sizeOf(box);
        return { name: nameOf(box), attributes: { width: width / pointsPerInch, height: height / pointsPerInch } };
      }),
      edges: edges.map((edge, id) => ({
        tail: nameOf(isUpward(edge) ? edge.to : edge.from),
        head: nameOf(isUpward(edge) ? edge.from : edge.to),
        attributes: {
          id,
          weight: edge.kind === "data" ? 3 : 1,
          ...(edge.label && { label: "x".repeat(edge.label.length + 1) }),
        },
      })),
    },
    { format: "json0" },
  );

  const layout = layoutSchema.parse(JSON.parse(text));
  const [, , width = 0, height = 0] = layout.bb;
  const point = ([x = 0, y = 0]: readonly number[] = []): Point => ({ x: Math.round(x), y: Math.round(height - y) });
  const centres = new Map(layout.objects.map(({ name, pos }) => [name, point(pos)]));
  const centreOf = (box: Box): Point => present(centres.get(nameOf(box)));
  const routes = layout.edges.toSorted((a, b) => Number(a.id) - Number(b.id));
  return {
    title,
    width,
    height,
    boxes: boxes.map((box) => {
      const [size, { x, y }] = [sizeOf(box), centreOf(box)];
      return { ...box, ...size, x: x - size.width / 2, y: y - size.height / 2 };
    }),
    arrows: zip(edges, routes).map(([edge, { pos, lp }]) => {
      const spline = pos?.split(/[ ;]/).map((pair) => point(numbers.parse(pair)));
      // Graphviz now and then finds no route.
      const path = spline
        ? pathOf(isUpward(edge) ? spline.reverse() : spline, "C")
        : pathOf([edge.from, edge.to].map(centreOf), "L");
      const label = edge.label && lp ? { text: edge.label, ...point(lp) } : undefined;
      return { kind: edge.kind, nodes: edge.nodes, path, label };
    }),
  };
}

/** A text that is cut short if it must be. */
export function clipped(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** Consecutive items, in as few runs of about equal weight as keep near `most`. An item is never split. */
export function runsOf<Item>(items: readonly Item[], weightOf: (item: Item) => number, most: number): Item[][] {
  const total = sum(items, weightOf);
  const share = total / Math.ceil(total / most);
  let before = 0;
  const runs = groupBy(items, (item) => Math.floor(((before += weightOf(item)) - weightOf(item) / 2) / share));
  return [...runs.values()];
}

type Point = Pick<Rectangle, "x" | "y">;

function isUpward({ kind }: SketchEdge): boolean {
  return kind === "carried";
}

function sizeOf({ rows }: Box): Pick<Rectangle, "width" | "height"> {
  const width = Math.ceil(type.advance * maximum(rows, ({ text }) => text.length)) + 2 * type.padding;
  return { width, height: type.lineHeight * rows.length };
}

function pathOf(points: readonly Point[], command: "C" | "L"): string {
  const [first, ...others] = points.map(({ x, y }) => `${x} ${y}`);
  return `M${first}${command}${others.join(" ")}`;
}
