import type { Location } from "@wavestep/ir";
import type { Builtin } from "../lowering/scope.js";
import { realDatum, rounded, staticReal } from "../values/reals.js";
import { boolean, isInteger, isReal, scalarDatum, type Datum } from "../values/types.js";

type Formula = (...operands: number[]) => number | boolean;

/** Each is under its name and its number of operands. */
const operators: Readonly<Record<string, Formula>> = {
  "+ 1": (x) => x,
  "- 1": (x) => -x,
  "abs 1": Math.abs,
  "+ 2": (x, y) => x + y,
  "- 2": (x, y) => x - y,
  "* 2": (x, y) => x * y,
  "/ 2": (x, y) => x / y,
  "** 2": Math.pow,
  "mod 2": (x, y) => x - y * Math.floor(x / y),
  "= 2": (x, y) => x === y,
  "/= 2": (x, y) => x !== y,
  "< 2": (x, y) => x < y,
  "<= 2": (x, y) => x <= y,
  "> 2": (x, y) => x > y,
  ">= 2": (x, y) => x >= y,
};

function evaluate(formula: Formula, operands: readonly Datum[], location: Location): Datum {
  const result = formula(...operands.map((it) => staticReal(it, location)));
  return typeof result === "number" ? realDatum(result, location) : scalarDatum(Number(result), boolean);
}

/** An integer may stand beside a real only in a product, a quotient or a power. */
export function realOperator(name: string, operands: readonly Datum[], location: Location): Datum | undefined {
  const formula = operators[`${name} ${operands.length}`];
  const suits = ({ type }: Datum): boolean => isReal(type) || (isInteger(type) && ["*", "/", "**"].includes(name));
  return formula && operands.every(suits) ? evaluate(formula, operands, location) : undefined;
}

const builtin =
  (...formulas: Formula[]): Builtin =>
  ({ builder: { location } }, operands) => {
    const formula = formulas.find(({ length }) => length === operands.length);
    return formula && operands.every(({ type }) => isReal(type)) ? evaluate(formula, operands, location) : undefined;
  };

/** Exact at the powers of 2 and 10, where `ceil` would magnify an error in the last bit. */
const logarithm = (x: number, base: number): number => (base === 10 ? Math.log10(x) : Math.log2(x) / Math.log2(base));

/** Those of `math_real`. */
export const realFunctions = {
  sign: builtin(Math.sign),
  ceil: builtin(Math.ceil),
  floor: builtin(Math.floor),
  round: builtin(rounded),
  trunc: builtin(Math.trunc),
  realmax: builtin(Math.max),
  realmin: builtin(Math.min),
  sqrt: builtin(Math.sqrt),
  cbrt: builtin(Math.cbrt),
  exp: builtin(Math.exp),
  log: builtin(Math.log, logarithm),
  log2: builtin(Math.log2),
  log10: builtin(Math.log10),
  sin: builtin(Math.sin),
  cos: builtin(Math.cos),
  tan: builtin(Math.tan),
  arcsin: builtin(Math.asin),
  arccos: builtin(Math.acos),
  arctan: builtin(Math.atan, Math.atan2),
  sinh: builtin(Math.sinh),
  cosh: builtin(Math.cosh),
  tanh: builtin(Math.tanh),
  arcsinh: builtin(Math.asinh),
  arccosh: builtin(Math.acosh),
  arctanh: builtin(Math.atanh),
};

export const realConstants = {
  math_e: Math.E,
  math_1_over_e: 1 / Math.E,
  math_pi: Math.PI,
  math_2_pi: 2 * Math.PI,
  math_1_over_pi: 1 / Math.PI,
  math_pi_over_2: Math.PI / 2,
  math_pi_over_3: Math.PI / 3,
  math_pi_over_4: Math.PI / 4,
  math_3_pi_over_2: 1.5 * Math.PI,
  math_log_of_2: Math.LN2,
  math_log_of_10: Math.LN10,
  math_log2_of_e: Math.LOG2E,
  math_log10_of_e: Math.LOG10E,
  math_sqrt_2: Math.SQRT2,
  math_1_over_sqrt_2: Math.SQRT1_2,
  math_sqrt_pi: Math.sqrt(Math.PI),
  math_deg_to_rad: Math.PI / 180,
  math_rad_to_deg: 180 / Math.PI,
};
