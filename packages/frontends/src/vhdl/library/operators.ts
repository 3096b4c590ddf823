import { constant, type Operand } from "@wavestep/ir";
import type { Scope } from "../lowering/scope.js";
import { bitsOf, joinBits, sliceBits } from "../values/bits.js";
import { absolute, asNumber, assumeWithin, calculate, compare, equality, negated } from "../values/integers.js";
import { no, yes, type Logic } from "../values/logic.js";
import {
  boolean,
  integer,
  isInteger,
  isLogicVector,
  isReal,
  isSameType,
  isSigned,
  knownValue,
  membersOf,
  widthOf,
  type Datum,
  type Type,
} from "../values/types.js";
import { numericComparison, numericOperator } from "./numeric.js";
import { realOperator } from "./reals.js";
import { shiftOperator } from "./shifts.js";

const gates = new Map<string, "and" | "or" | "xor">([
  ["and", "and"],
  ["nand", "and"],
  ["or", "or"],
  ["nor", "or"],
  ["xor", "xor"],
  ["xnor", "xor"],
]);

export const truth = (condition: Operand, type: Type = boolean): Datum => ({ type, bits: bitsOf(condition) });

/** The operators of the language and of the standard packages. It gives nothing if there is none for these operands. */
export function predefined(logic: Logic, name: string, operands: readonly Datum[], scope: Scope): Datum | undefined {
  const [a, b] = operands;
  if (!a) return undefined;
  if (operands.some(({ type }) => isReal(type))) return realOperator(name, operands, logic.builder.location);
  if (gates.has(name) || name === "not") return logical(logic, name, a, b);
  if (name === "??") return a.type.base.isLogic ? { ...a, type: boolean } : undefined;
  if (b && /^\??[/<>=]=?$/.test(name) && name !== "/") {
    const relation = name.replace("?", "");
    const isPattern =
      name !== relation && /^\/?=$/.test(relation) && widthOf(a.type) === widthOf(b.type) && isSameType(a.type, b.type);
    const condition = isPattern
      ? logic.computeWith("xor", matching(logic, a, b), relation === "=" ? 0 : 1)
      : relate(logic, relation, a, b, scope);
    const vector = operands.map(({ type }) => type).find((type) => type.kind === "array");
    return condition && truth(condition, name === relation ? boolean : (vector?.element ?? a.type));
  }
  if (b && /^(s[lr][la]|ro[lr])$/.test(name))
    return isLogicVector(a.type) && isInteger(b.type) ? shiftOperator(logic, name, a, b, scope) : undefined;
  if (!operands.every(({ type }) => isInteger(type))) return numericOperator(logic, name, a, b, scope);
  const exact = b
    ? calculate(logic, name, a, b)
    : name === "-"
      ? negated(logic, a)
      : name === "abs"
        ? absolute(logic, a)
        : a;
  return knownValue(exact) !== undefined
    ? exact
    : assumeWithin(logic, exact, [integer.range.left, integer.range.right]);
}

function logical(logic: Logic, name: string, a: Datum, b: Datum | undefined): Datum | undefined {
  const isLogic = ({ type }: Datum): boolean => type.base.isLogic === true || isLogicVector(type);
  if (!isLogic(a) || (b && !isLogic(b))) return undefined;
  const [gate, finish] = [gates.get(name), (word: Operand): Operand => (/^(n|xn)/.test(name) ? logic.not(word) : word)];
  const { type } = b && a.type.kind === "scalar" ? b : a;
  const result = type.kind === "scalar" ? { ...type, range: boolean.range } : type;
  if (!gate) return widthOf(type) === 0 ? a : truth(finish(logic.word(a.bits)), result);
  if (!b) return a.type.kind === "array" ? truth(finish(reduction(logic, gate, a)), a.type.element) : undefined;
  if (a.type.kind === b.type.kind && widthOf(a.type) !== widthOf(b.type)) return undefined;
  const words = [a, b].map(({ bits }) => logic.resize(logic.word(bits), widthOf(type), true));
  return truth(finish(logic.compute(gate, words)), result);
}

export function reduction(logic: Logic, gate: "and" | "or" | "xor", { bits, type }: Datum): Operand {
  if (widthOf(type) === 0) return gate === "and" ? yes : no;
  const word = logic.word(bits);
  if (gate !== "xor")
    return equality(logic, gate === "and" ? "=" : "/=", [word, constant(gate === "and" ? -1 : 0, word.width)]);
  return logic.tree(
    "xor",
    Array.from({ length: word.width }, (_, index) => logic.extract(word, index, 1)),
    no,
  );
}

/** Whether two values are equal wherever neither has a don't-care. */
export function matching(logic: Logic, a: Datum, b: Datum): Operand {
  const cares = Array.from({ length: widthOf(a.type) }, (_, index) =>
    [a, b].map(({ bits }) => sliceBits(bits, index, 1)),
  ).filter((pair) => pair.flat().every(({ metavalue }) => metavalue !== "-"));
  if (cares.flat(2).some(({ metavalue = "H" }) => !"LH".includes(metavalue))) return no;
  return cares.length === 0
    ? yes
    : equality(
        logic,
        "=",
        [0, 1].map((side) => logic.word(joinBits(cares.map((pair) => pair[side] ?? [])))),
      );
}

function relate(logic: Logic, operator: string, a: Datum, b: Datum, scope: Scope): Operand | undefined {
  const isEquality = operator === "=" || operator === "/=";
  const unequal = operator === "/=" ? yes : no;
  if (isEquality && [a, b].some(({ bits }) => bits.some(({ metavalue }) => metavalue))) return unequal;
  const numeric = numericComparison(logic, operator, a, b, scope);
  if (numeric || !isSameType(a.type, b.type)) return numeric;
  if (a.type.kind === "scalar") return compare(logic, operator, a, b);
  if (!isEquality)
    return a.type.kind === "array" && a.type.element.kind === "scalar"
      ? lexicographic(logic, operator, a, b)
      : undefined;
  if (widthOf(a.type) !== widthOf(b.type)) return unequal;
  return widthOf(a.type) === 0
    ? logic.not(unequal)
    : equality(logic, operator, [logic.word(a.bits), logic.word(b.bits)]);
}

/** Arrays are ordered as words are in a dictionary. */
function lexicographic(logic: Logic, operator: string, a: Datum, b: Datum): Operand {
  if (operator.startsWith(">")) return lexicographic(logic, operator.replace(">", "<"), b, a);
  const [aWidth, bWidth] = [widthOf(a.type), widthOf(b.type)];
  const common = Math.min(aWidth, bWidth);
  const ifEqual = aWidth < bWidth || (aWidth === bWidth && operator === "<=");
  const keyOf = ({ type, bits }: Datum): Datum => {
    const members = type.kind === "scalar" ? [] : membersOf(type).toReversed();
    const ordered = members.map(({ type, low, width }) => {
      const element = sliceBits(bits, low, width);
      return isSigned(type) ? bitsOf(logic.computeWith("xor", logic.word(element), 1n << BigInt(width - 1))) : element;
    });
    return asNumber(sliceBits(joinBits(ordered), widthOf(type) - common, common), false);
  };
  return compare(logic, ifEqual ? "<=" : "<", keyOf(a), keyOf(b));
}
