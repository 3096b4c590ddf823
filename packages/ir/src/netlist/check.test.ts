import { expect, it } from "vitest";
import { constant, newValue } from "../values.js";
import { checkNetlist, combinationalOrder } from "./check.js";

const [a, b] = [newValue("a", 8), newValue("b", 8)];
const increment = (input, output) => ({ kind: "logic", opcode: "add", operands: [input, constant(1, 8)], output });
const register = (data, output) => ({ kind: "register", arms: [{ select: constant(1, 1), data }], output });
const netlist = (...cells) => ({ name: "n", pins: [], cells });

it("accepts a loop through a register, and orders logic after what feeds it", () => {
  const c = newValue("c", 8);
  const counter = netlist(increment(b, c), increment(a, b), register(c, a));
  checkNetlist(counter);
  expect(combinationalOrder(counter).map(({ output }) => output.name)).toEqual(["b", "c"]);
});

it.each([
  [netlist(increment(a, b), increment(b, a)), "a combinational loop runs through"],
  [netlist(increment(a, b)), "the net a has no driver"],
  [netlist(register(a, a), increment(a, a)), "the net a has two drivers"],
  [netlist(register(constant(0, 4), a)), "a net of the register a has the wrong width"],
])("refuses a faulty netlist: %$", (faulty, message) => {
  expect(() => checkNetlist(faulty)).toThrow(message);
});
