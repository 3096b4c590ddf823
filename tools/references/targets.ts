import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { atWidth, loadTarget, multiplexerFigure, targetFileSchema, targetSchema, type Target } from "@wavestep/ir";
import { z } from "wavestep";
import { elementOf, fieldsOf, fieldTable, type Field } from "./fields.js";
import { code, paragraphs, table } from "./markdown.js";

type ByWidth = Parameters<typeof atWidth>[0];

const folder = "packages/ir/targets";
const widths = [8, 16, 32, 64];
const addressWidths = [4, 8, 12];
const multiplexerSizes = [2, 4, 16];

export function targetReference(): string {
  const files = readdirSync(new URL(`../../${folder}`, import.meta.url)).sort();
  return paragraphs(
    "# Target reference",
    "`npm run docs` generates this page from the built-in targets and the schema of a target file.\n" +
      "[Pipelines and targets](pipelines.md#targets) explains them.",
    "## The built-in targets",
    `The default is ${code(loadTarget().name)}. Times are in nanoseconds, and latencies and intervals in cycles. ` +
      `Where a cell has several figures, they are for ${widths.join(" / ")} bits.\n` +
      "A unit that does not fit in the clock [gets more cycles](pipelines.md#what-the-units-become) than these.",
    ...files.map((file) => section(loadTarget(basename(file, ".json")), file)),
    "## Fields of a target file",
    "A file needs only `version`, and inherits the rest. A _required_ field is one that it must have or inherit. " +
      "A table is an object with keys of your choice.\n" +
      'Where a number may be a table, the keys are widths, as in `{ "8": 1.2, "32": 1.8 }`. ' +
      "It is interpolated, is constant below its least width, and follows its last slope past its greatest.",
    ...fieldSections(targetFields()),
  );
}

function section(target: Target, file: string): string {
  const { name, description, clock, overhead, chaining, kinds, combinations, memory } = target;
  const units = Object.entries(kinds).map(([kind, { operations, latency, interval, delay, area }]) => [
    code(kind),
    operations.join(", "),
    figures((width) => Math.ceil(rounded(atWidth(latency, width)))),
    interval === "latency" ? "not pipelined" : String(interval),
    byWidth(delay),
    byWidth(area),
  ]);
  const combined = Object.entries(combinations).map(([kind, { kinds: parts, delay, area }]) => [
    `${code(kind)}, which combines ${parts.map(code).join(" and ")}`,
    byWidth(delay),
    byWidth(area),
  ]);
  const multiplexers = multiplexerSizes.map((inputs) => [
    `A multiplexer of ${inputs} inputs`,
    figures((width) => multiplexerFigure(target, "delay", inputs, width)),
    figures((width) => multiplexerFigure(target, "area", inputs, width)),
  ]);
  return paragraphs(
    `### ${code(name)}`,
    `${description} Its file is [${code(file)}](../${folder}/${file}).`,
    `The clock is ${clock} ns, of which ${overhead} ns are overhead. Units ${chaining ? "may" : "do not"} chain.`,
    table(["Kind", "Operations", "Latency", "Interval", "Delay", "Area"], units),
    table(["Other hardware", "Delay", "Area"], [...combined, ...multiplexers]),
    table(
      ["Memory ports", "Latency", `Delay, for addresses of ${addressWidths.join(" / ")} bits`, "Output delay"],
      [[memory.ports, memory.latency, byWidth(memory.delay, addressWidths), memory.outputDelay].map(String)],
    ),
  );
}

function byWidth(values: ByWidth, at = widths): string {
  return figures((width) => atWidth(values, width), at);
}

/** One figure for each width, or one in all if they are equal. */
function figures(figureAt: (width: number) => number, at = widths): string {
  const all = at.map((width) => rounded(figureAt(width)).toLocaleString("en-US"));
  return (new Set(all).size === 1 ? all.slice(0, 1) : all).join(" / ");
}

function rounded(figure: number): number {
  return Number(figure.toPrecision(3));
}

/** What only a file has, and then a whole target's fields, which alone have their defaults. */
function targetFields(): Field[] {
  const inputFields = (schema: z.ZodType): Field[] => fieldsOf(z.toJSONSchema(schema, { io: "input" }));
  const own = inputFields(targetFileSchema).filter(({ name }) => !(name in targetSchema.shape));
  return [...own, ...inputFields(targetSchema)];
}

/** A table of these fields, and a section for each that has fields of its own. */
function fieldSections(fields: readonly Field[], prefix = ""): string[] {
  const partsOf = ({ schema }: Field): Field[] => fieldsOf(elementOf(schema) ?? schema);
  const link = (field: Field): string | undefined => {
    if (partsOf(field).length === 0) return undefined;
    const { schema, name } = field;
    const values = elementOf(schema) ? `${schema.type === "array" ? "list" : "table"} of objects` : "object";
    return `[${values}](#${(prefix + name).toLowerCase().replaceAll(".", "")})`;
  };
  const groups = fields.filter((field) => partsOf(field).length > 0);
  return [
    fieldTable(fields, link),
    ...groups.flatMap((group) => [
      `### ${code(prefix + group.name)}`,
      ...fieldSections(partsOf(group), `${prefix}${group.name}.`),
    ]),
  ];
}
