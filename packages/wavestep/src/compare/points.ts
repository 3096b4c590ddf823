import { demand } from "@wavestep/ir";
import type { Point } from "@wavestep/workbench";
import { withOption, type PortableSettings } from "../configure.js";
import { parseValue, type OptionValue } from "../option-values.js";
import type { CompareRequest } from "./request.js";

/** More would be a slip of the finger, and would fill the memory before anything ran. */
export const mostRows = 100_000;

const namedSettings = ["target", "encoding", "architecture", "reset"];

/** Reads a list of values and ranges, such as `2,5..10` or `2.5..5:0.5`. */
export function parseValues(text: string): OptionValue[] {
  return text.split(",").flatMap((given) => {
    const item = given.trim();
    demand(item !== "", "a value is missing");
    const [, ...parts] = /^(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)(?::(\d+(?:\.\d+)?))?$/.exec(item) ?? [];
    if (parts.length === 0) return parseValue(item);
    const [first = 0, last = 0, step = 1] = parts.map((part) => Number(part ?? 1));
    demand(first <= last && step > 0, `the range ${item} must go upwards, by a step above 0`);
    const length = Math.floor((last - first) / step + 1e-9) + 1;
    demand(length <= mostRows, `the range ${item} has more than ${mostRows} values`);
    return Array.from({ length }, (_, index) => Number((first + index * step).toPrecision(12)));
  });
}

/** The last name changes fastest. */
export function pointsOf(sweep: CompareRequest["sweep"] = {}): Point[] {
  let points: Point[] = [{}];
  for (const [name, values] of Object.entries(sweep)) {
    demand(values.length > 0, `the sweep gives ${name} no value`);
    demand(points.length * values.length <= mostRows, `the sweep has more than ${mostRows} points`);
    points = points.flatMap((point) => [...new Set(values)].map((value) => ({ ...point, [name]: value })));
  }
  return points;
}

export function withPoint(settings: PortableSettings, point: Point): PortableSettings {
  return Object.entries(point).reduce((all, [name, value]) => withValue(all, name, value), settings);
}

function withValue(settings: PortableSettings, name: string, value: OptionValue): PortableSettings {
  if (namedSettings.includes(name)) return { ...settings, [name]: `${value}` };
  const figure = Number(`${value}`.trim() || NaN);
  if (name === "clock") {
    demand(figure > 0 && figure < Infinity, `the clock must be a period in nanoseconds, not "${value}"`);
    return { ...settings, clock: figure };
  }
  const [table, kind] = name.split(/\.(.+)/);
  if (kind === undefined || (table !== "units" && table !== "latency" && table !== "cost"))
    return withOption(settings, name, value);
  const isWhole = table !== "cost";
  const isValid = figure >= 0 && (isWhole ? Number.isInteger : Number.isFinite)(figure);
  demand(isValid, `${name} must be a ${isWhole ? "whole " : ""}number from 0 up, not "${value}"`);
  return { ...settings, [table]: { ...settings[table], [kind]: figure } };
}
