import {
  constant,
  fold,
  isConstant,
  present,
  sameOperand,
  type Logic,
  type Multiplexer,
  type Operand,
} from "@wavestep/ir";
import { joined } from "../layout.js";
import { zeroOf, type VhdlNames } from "./names.js";

const operators = { add: "+", offset: "+", sub: "-", eq: "=", ne: "/=", ult: "<", ule: "<=", slt: "<", sle: "<=" };

export function logicExpression({ opcode, operands, output: { width } }: Logic, names: VhdlNames): string {
  if (operands.every(isConstant)) return names.net(fold(opcode, width, operands));
  const [a = "", b = "", c = ""] = operands.map((operand) => names.net(operand));
  const [x = "", y = ""] = operands.map((operand) => names.vector(operand));
  const [first, second] = [present(operands[0]), operands[1]];
  /** A result of one bit is a `std_logic`. */
  const fitted = (vector: string): string => (width > 1 ? vector : `low_bit(${vector})`);
  const amount =
    second && isConstant(second) ? `${second.bits < width ? second.bits : width}` : `places(${y}, ${width})`;
  switch (opcode) {
    case "xor":
      return second && sameOperand(second, constant(-1, width)) ? `not ${a}` : `${a} xor ${b}`;
    case "and":
    case "or":
      return `${a} ${opcode} ${b}`;
    case "add":
    case "offset":
    case "sub":
      return fitted(`${x} ${operators[opcode]} ${y}`);
    case "mul":
      return fitted(`resize(${x} * ${y}, ${width})`);
    case "udiv":
    case "urem":
      return fitted(`${opcode === "udiv" ? "quotient_of" : "remainder_of"}(${x}, ${y})`);
    case "sdiv":
    case "srem":
      return fitted(`unsigned(${opcode === "sdiv" ? "quotient_of" : "remainder_of"}(signed(${x}), signed(${y})))`);
    case "shl":
    case "lshr":
      return fitted(`shift_${opcode === "shl" ? "left" : "right"}(${x}, ${amount})`);
    case "ashr":
      return fitted(`unsigned(shift_right(signed(${x}), ${amount}))`);
    case "eq":
    case "ne":
    case "ult":
    case "ule":
      return `to_logic(${x} ${operators[opcode]} ${y})`;
    case "slt":
    case "sle":
      return `to_logic(signed(${x}) ${operators[opcode]} signed(${y}))`;
    case "match":
      return `to_logic(${joined(
        operands.slice(1).map((operand) => `${x} = ${names.vector(operand)}`),
        "or",
      )})`;
    case "select":
      return `${b} when ${names.holds(first)} else ${c}`;
    case "trunc":
      return width > 1 ? `${a}(${width - 1} downto 0)` : `${a}(0)`;
    case "zext":
      return `resize(${x}, ${width})`;
    case "sext":
      return first.width > 1 ? `unsigned(resize(signed(${a}), ${width}))` : `(others => ${a})`;
    case "concat":
      return `${a} & ${b}`;
  }
}

/** The selects are exclusive, so this is an AND-OR with no priority. */
export function multiplexerExpression({ arms, output: { width } }: Multiplexer, names: VhdlNames): string {
  const isHigh = (net: Operand): boolean => sameOperand(net, constant(1, 1));
  const terms = arms
    .filter(({ data }) => !sameOperand(data, constant(0, width)))
    .map(({ select, data }) => {
      if (isHigh(select) || isHigh(data)) return names.net(isHigh(select) ? data : select);
      const [gate, word] = [names.net(select), names.net(data)];
      // GHDL 2.0 cannot synthesise the "and" of a vector and a bit that VHDL-2008 has.
      return width === 1 ? `(${word} and ${gate})` : `gated(${word}, ${gate})`;
    });
  return terms.length > 0 ? joined(terms, "or") : zeroOf(width);
}
