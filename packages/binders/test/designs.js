import { parseIr } from "@wavestep/ir";
import { withFiles } from "@wavestep/testing";
import { configure, synthesise } from "wavestep";

/**
 * Straight-line code with its schedule, as IR text. Each step is a list of operations. `widths` has the
 * arguments, and `loaded` the 8-bit values that a first state puts in registers.
 */
export function scheduled(widths, steps, loaded = {}) {
  const parameters = Object.entries(widths).map(([name, width]) => `%${name}: i${width}`);
  const signature = Object.entries(widths).map(([name, width]) => `${name}: u${width}`);
  const [names, numbers] = [Object.keys(loaded), Object.values(loaded)];
  let index = 0;
  const states = steps.map((step, number) => {
    const instances = step.map((line) => `${line} from ^body[${index++}]`);
    return [`^s${number + 1}:`, ...instances, number < steps.length - 1 ? `goto ^s${number + 2}` : "return"];
  });
  const listed = (items) => (items.length > 0 ? `(${items})` : "");
  return [
    `wavestep 1\nmodule f(${signature}) top @f\nprocess @f\n^entry${listed(parameters)}:`,
    `branch ^body${listed(numbers.map((number) => `${number}:i8`))}`,
    `^body${listed(names.map((name) => `%${name}: i8`))}:`,
    ...steps.flat(),
    `return\nend\nmachine @f(${parameters}) clock ap_clk\n^s0:`,
    `goto ^s1${listed(names.map((name) => `%${name}: i8 = ${loaded[name]}:i8`))}`,
    ...states.flat(),
    "end",
  ].join("\n");
}

/** A print keeps values alive, and needs no multiplexer. */
export function print(...names) {
  return `print "${names.map(() => "%u ").join("")}", ${names.map((name) => `%${name}`)}`;
}

/** Binds with no fallback, and runs one call after every pass. `pins` is what a file of pins would hold. */
export function bind(text, binder, { pins, target = "unit", after = [], call = {}, ...options } = {}) {
  const files = { "pins.json": JSON.stringify({ version: 1, ...pins }, undefined, 1) };
  return withFiles(files, async (pathOf) => {
    const passes = ["list", { pass: binder, ...options, pins: pathOf("pins.json") }, ...after, "verilog"];
    const configuration = await configure({ pipeline: { version: 1, target, passes } });
    const synthesis = await synthesise(parseIr(text, "f.ir"), configuration, { checkEach: { calls: [call] } });
    const { binding, report } = synthesis;
    const grouped = (pairs) => {
      const groups = {};
      for (const [name, place] of pairs) (groups[place] ??= []).push(name);
      return Object.fromEntries(Object.entries(groups).map(([place, names]) => [place, names.sort().join(" ")]));
    };
    return {
      ...synthesis,
      ...report.figures.binding,
      onUnits: grouped([...binding.units].map(([it, { kind, index }]) => [it.operation.result?.name, kind + index])),
      inRegisters: grouped([...[...binding.registers.values()][0]].map(([{ name }, index]) => [name, `r${index}`])),
    };
  });
}
