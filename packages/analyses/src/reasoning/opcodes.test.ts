import { BddManager, FALSE, TRUE } from "@wavestep/bdd";
import { constant, fold, newValue, opcodes } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { Circuits } from "./blasting.js";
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

describe.each(Object.keys(opcodes))("%s has the meaning of the table of opcodes", (opcode) => {
  const [width, ...widths] = shapes[opcode] ?? [/^(eq|ne|[us]l[te])$/.test(opcode) ? 1 : 3, 3, 3];
  const operations = everyOperands(widths).map((operands) => ({ opcode, operands, result: newValue("result", width) }));

  it("in Z3", async () => {
    const equations = operations.map(
      (it) => `(= ${termOf(it, it.operands.map(literal))} ${literal(fold(opcode, width, it.operands))})`,
    );
    const z3 = await loadZ3();
    expect(z3({}, () => [], `(assert (not (and ${equations.join(" ")}))) (check-sat)`).trim()).toBe("unsat");
  });

  it("as a circuit", () => {
    const circuits = new Circuits(new BddManager());
    const bitsOf = (it) =>
      Array.from({ length: it.width }, (_, place) => ((it.bits >> BigInt(place)) & 1n ? TRUE : FALSE));
    const results = operations.map((it) => circuits.apply(it, it.operands.map(bitsOf)));
    expect(results).toEqual(operations.map((it) => bitsOf(fold(opcode, width, it.operands))));
  });
});
