import type { CellOf } from "./cells.js";
import type { Nets } from "./nets.js";

/** Every opcode has a result for every input, so a division by zero must not give Verilog's X. */
export function logicExpression({ opcode, operands }: CellOf<"logic">, nets: Nets): string {
  const [a, ...others] = operands.map((operand) => nets.of(operand));
  const [b, c] = others;
  const signed = (operator: string): string => `$unsigned($signed(${a}) ${operator} $signed(${b}))`;
  const allOnes = `~${b}`;
  const expressions: Record<typeof opcode, string> = {
    add: `${a} + ${b}`,
    offset: `${a} + ${b}`,
    sub: `${a} - ${b}`,
    mul: `${a} * ${b}`,
    udiv: `${b} == 0 ? ${allOnes} : ${a} / ${b}`,
    urem: `${b} == 0 ? ${a} : ${a} % ${b}`,
    // Simulators disagree on the least number divided by -1.
    sdiv: `${b} == 0 ? ${allOnes} : &${b} ? -${a} : ${signed("/")}`,
    srem: `${b} == 0 ? ${a} : &${b} ? 0 : ${signed("%")}`,
    and: `${a} & ${b}`,
    or: `${a} | ${b}`,
    xor: `${a} ^ ${b}`,
    shl: `${a} << ${b}`,
    lshr: `${a} >> ${b}`,
    ashr: `$signed(${a}) >>> ${b}`,
    eq: `${a} == ${b}`,
    ne: `${a} != ${b}`,
    ult: `${a} < ${b}`,
    ule: `${a} <= ${b}`,
    slt: signed("<"),
    sle: signed("<="),
    match: others.map((other) => `${a} == ${other}`).join(" || "),
    select: `${a} ? ${b} : ${c}`,
    // An assignment cuts or extends its value to the width of its net.
    trunc: `${a}`,
    zext: `${a}`,
    sext: `$signed(${a})`,
    concat: `{${a}, ${b}}`,
  };
  return expressions[opcode];
}
