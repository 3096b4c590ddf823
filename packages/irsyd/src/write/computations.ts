import { isConstant, lowBits, present, type Computation, type Operand } from "@wavestep/ir";
import { joined, type Body, type Term } from "./body.js";
import { shapeOf, type Shape } from "./text.js";

const operators: Readonly<Record<string, string>> = {
  ...{ add: "+", offset: "+", sub: "-", mul: "*", and: "&", or: "|", xor: "`x" },
  ...{ udiv: "/", sdiv: "/", urem: "`md", srem: "`md", shl: "`lsl", lshr: "`lsr", ashr: "`asr" },
  ...{ eq: "=", ne: "/=", ult: "<", slt: "<", ule: "<=", sle: "<=", concat: "`conc" },
};

const bool = shapeOf({ width: 1 });

/** A multiplexer. */
export function selection(condition: string, ifTrue: Term, ifFalse: Term, { glossary }: Body): Term {
  const { shape } = ifTrue;
  const name = glossary.choice(`select${shape.width}`, { c: bool, a: shape, b: shape }, shape, ["c", "a", "b"]);
  return { text: `\`act ${name} 3 ${condition} ${ifTrue.text} ${ifFalse.text}`, shape };
}

/** An expression whose low bits are the result. Assigning it wraps, as the IR does. */
export function computed({ opcode, operands, result }: Computation, body: Body): Term {
  const [a, b] = [present(operands[0]), present(operands.at(-1))];
  const kind = /^(sdiv|srem|slt|sle|ashr|sext)$/.test(opcode) ? "sgn" : "usgn";
  const [operator, number]: [string | undefined, Shape] = [operators[opcode], { width: result.width, kind }];
  const own = (operand: Operand, place: number): string => body.as(operand, shapeOf(operand).kind, place);
  const numbers = (): string => operands.map((operand, place) => body.as(operand, kind, place)).join(" ");
  switch (opcode) {
    case "and":
    case "or":
    case "xor":
    case "eq":
    case "ne": {
      const texts = operands.map((it, place) => (isConstant(it) ? body.term(it).text : own(it, place)));
      return { text: `${operator} ${texts.join(" ")}`, shape: shapeOf(result) };
    }
    case "match": {
      const subject = own(a, 0);
      return {
        text: joined(
          "|",
          operands.slice(1).map((it) => `= ${subject} ${body.term(it).text}`),
        ),
        shape: bool,
      };
    }
    case "select":
      return selection(body.term(a).text, body.term(present(operands[1])), body.term(b), body);
    case "trunc":
    case "zext":
    case "sext":
      return { text: numbers(), shape: { width: a.width, kind } };
    case "shl":
    case "lshr":
    case "ashr":
      return { text: `${operator} ${body.as(a, kind)} ${isConstant(b) ? b.bits : body.as(b, "int")}`, shape: number };
    case "udiv":
    case "sdiv":
    case "urem":
    case "srem": {
      if (isConstant(b) && b.bits !== 0n) return { text: `${operator} ${numbers()}`, shape: number };
      // IRSYD's division by zero is nil, and the IR's is total.
      const constant = (bits: bigint): string => body.glossary.constant(bits, number);
      const arms = [`= b ${constant(0n)}`, operator === "/" ? constant(lowBits(a.width)) : "a", `${operator} a b`];
      const name = body.glossary.choice(`${opcode}${a.width}`, { a: number, b: number }, number, arms);
      return { text: `\`act ${name} 2 ${numbers()}`, shape: number };
    }
    default:
      return { text: `${operator} ${numbers()}`, shape: /^[su]l[te]$/.test(opcode) ? bool : number };
  }
}
