import { fold, isConstant, present, sameOperand, constant, type Logic, type Multiplexer } from "@wavestep/ir";
import { joined } from "../layout.js";
import type { Names } from "../names.js";
import { literal } from "./names.js";

const operators = {
  add: "+",
  offset: "+",
  sub: "-",
  and: "&",
  or: "|",
  shl: "<<",
  lshr: ">>",
  eq: "==",
  ne: "!=",
  ult: "<",
  ule: "<=",
};

/** A cell's operands are as wide as its operator needs, so Verilog's rules of context never change its meaning. */
export function logicExpression({ opcode, operands, output: { width } }: Logic, names: Names): string {
  if (operands.every(isConstant)) return names.net(fold(opcode, width, operands));
  const [a = "", b = "", c = ""] = operands.map((operand) => names.net(operand));
  const from = present(operands[0]).width;
  const [zero, ones] = [literal(0n, width), names.net(constant(-1, width))];
  const signed = (operator: string): string => `$signed(${a}) ${operator} $signed(${b})`;
  switch (opcode) {
    case "xor":
      return b === ones ? `~${a}` : `${a} ^ ${b}`;
    // Icarus 11 gives 0 for some numbers of over 64 bits divided by 1.
    case "udiv":
      return `${b} == ${zero} ? ${ones} : ${width > 64 ? `${b} == ${literal(1n, width)} ? ${a} : ` : ""}${a} / ${b}`;
    case "urem":
      return `${b} == ${zero} ? ${a} : ${a} % ${b}`;
    // Simulators disagree on the least number divided by -1.
    case "sdiv":
      return `${b} == ${zero} ? ${ones} : ${b} == ${ones} ? -${a} : $unsigned(${signed("/")})`;
    case "srem":
      return `${b} == ${zero} ? ${a} : ${b} == ${ones} ? ${zero} : $unsigned(${signed("%")})`;
    // The low bits are the same either way, but only in a signed product do tools drop the copies of a sign.
    case "mul":
      return signed("*");
    case "ashr":
      return `$signed(${a}) >>> ${amount(operands, width, b)}`;
    case "shl":
    case "lshr":
      return `${a} ${operators[opcode]} ${amount(operands, width, b)}`;
    case "slt":
      return signed("<");
    case "sle":
      return signed("<=");
    case "match":
      return operands
        .slice(1)
        .map((operand) => `${a} == ${names.net(operand)}`)
        .join("\n    || ");
    case "select":
      return `${a} ? ${b} : ${c}`;
    case "trunc":
      return width > 1 ? `${a}[${width - 1}:0]` : `${a}[0]`;
    case "zext":
      return `{${literal(0n, width - from)}, ${a}}`;
    case "sext":
      return from > 1 ? `{{${width - from}{${a}[${from - 1}]}}, ${a}}` : `{${width}{${a}}}`;
    case "concat":
      return `{${a}, ${b}}`;
    default:
      return `${a} ${operators[opcode]} ${b}`;
  }
}

/** Tools refuse a constant shift that does not fit in 32 bits, and any shift past the width has the same result. */
function amount([, operand]: Logic["operands"], width: number, text: string): string {
  return operand && isConstant(operand) ? `${operand.bits < width ? operand.bits : width}` : text;
}

/** The selects are exclusive, so this is an AND-OR with no priority. */
export function multiplexerExpression({ arms, output: { width } }: Multiplexer, names: Names): string {
  const one = constant(1, 1);
  const terms = arms
    .filter(({ data }) => !sameOperand(data, constant(0, width)))
    .map(({ select, data }) => {
      if (sameOperand(select, one)) return names.net(data);
      if (sameOperand(data, one)) return names.net(select);
      return `${width > 1 ? `{${width}{${names.net(select)}}}` : names.net(select)} & ${names.net(data)}`;
    });
  return terms.length > 0 ? joined(terms, "|") : literal(0n, width);
}
