import {
  getOrInsert,
  groupBy,
  maximum,
  storedValues,
  type Binding,
  type Location,
  type Operand,
  type Schedule,
  type Target,
  type Timeline,
  type Value,
} from "@wavestep/ir";
import type { Component } from "./components.js";

export function newRegister(name: string, width: number, target: Target, location?: Location, copies = 1): Component {
  const area = copies * width * target.estimates.registerArea;
  return { kind: "register", name, copies, width, area, location, inputs: new Map() };
}

/**
 * The register of each value that a machine stores. Without a binding, the values of one width go to a pool, which is
 * as large as the state that holds the most of them needs.
 */
export function allocateRegisters(
  design: Schedule | Binding,
  timeline: Timeline,
  target: Target,
): Map<Operand, Component> {
  const { machine } = timeline;
  const isBound = design.form === "binding";
  const keyOf = (value: Value): number | undefined =>
    isBound ? design.registers.get(machine)?.get(value) : value.width;
  const groups = new Map<number, { readonly values: Set<Value>; copies: number }>();
  for (const state of machine.states) {
    for (const [key, values] of groupBy(storedValues(isBound ? design.schedule : design, timeline, state), keyOf)) {
      const group = getOrInsert(groups, key, () => ({ values: new Set<Value>(), copies: 0 }));
      group.copies = Math.max(group.copies, values.length);
      for (const value of values) group.values.add(value);
    }
  }

  const registers = new Map<Operand, Component>();
  for (const [key, { values, copies }] of groups) {
    const name = `${machine.process.name}.${isBound ? `r${key}` : "registers"}`;
    const register = newRegister(
      name,
      maximum(values, ({ width }) => width),
      target,
      undefined,
      copies,
    );
    for (const value of values) registers.set(value, register);
  }
  return registers;
}
