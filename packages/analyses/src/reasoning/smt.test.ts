import { constant, fold, newValue, opcodes } from "@wavestep/ir";
import { expect, it } from "vitest";
import { termOf } from "./smt.js";
import { loadZ3 } from "./z3.js";

const shapes = {
  select: [3, 1, 3, 3],
  match: [1, 3, 3, 3],
  trunc: [2, 3],
  zext: [5, 3],
  sext: [5, 3],
  concat: [5, 3, 2],
};
const literal = ({ bits, width }) => `(_ bv${bits} ${width})`;
const everyOperands = (widths) =>
  widths.reduce(
    (lists, width) =>
      lists.flatMap((list) => Array.from({ length: 2 ** width }, (_, bits) => [...list, constant(bits, width)])),
    [[]],
  );

it.each(Object.keys(opcodes))("Z3 gives %s the meaning of the table of opcodes", async (opcode) => {
  const [width, ...widths] = shapes[opcode] ?? [/^(eq|ne|[us]l[te])$/.test(opcode) ? 1 : 3, 3, 3];
  const equations = everyOperands(widths).map((operands) => {
    const term = termOf({ opcode, operands, result: newValue("result", width) }, operands.map(literal));
    return `(= ${term} ${literal(fold(opcode, width, operands))})`;
  });
  const z3 = await loadZ3();
  expect(z3({}, () => [], `(assert (not (and ${equations.join(" ")}))) (check-sat)`).trim()).toBe("unsat");
});
