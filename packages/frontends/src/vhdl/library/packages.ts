import { demand, limits, present, WavestepError } from "@wavestep/ir";

import { Scope, type Builtin } from "../lowering/scope.js";
import { sliceBits } from "../values/bits.js";
import { asNumber, assumeWithin, choose, compare, resized } from "../values/integers.js";
import { no, type Logic } from "../values/logic.js";
import { realDatum } from "../values/reals.js";
import {
  ascending,
  bit,
  boolean,
  characterOf,
  enumeration,
  integer,
  isInteger,
  isLogicVector,
  isReal,
  isSigned,
  knownValue,
  membersOf,
  natural,
  real,
  scalarDatum,
  stdLogic,
  vectorType,
  widthOf,
  type Arithmetic,
  type ArrayType,
  type Datum,
  type ScalarType,
  type Type,
} from "../values/types.js";
import { arithmeticOf, numberOf, resize, stdLogicVector, vectorArithmetic, vectorOf } from "./numeric.js";
import { matching, reduction, truth } from "./operators.js";
import { realConstants, realFunctions } from "./reals.js";
import { shift, type Fill } from "./shifts.js";

interface Contents {
  readonly types?: Readonly<Record<string, Type>>;
  readonly functions?: Readonly<Record<string, Builtin>>;
  readonly reals?: Readonly<Record<string, number>>;
  /** What each name is, for those that have no hardware. */
  readonly refused?: Readonly<Record<string, string>>;
  readonly arithmetic?: Arithmetic;
}

function packageOf({ types = {}, functions = {}, reals = {}, refused = {}, arithmetic }: Contents): Scope {
  const scope = new Scope();
  for (const [name, type] of Object.entries(types)) {
    scope.declare(name, { kind: "type", type });
    const literals = type.base.name === name ? (type.base.literals ?? []) : [];
    for (const [position, literal] of literals.entries())
      scope.declare(literal, { kind: "literal", datum: scalarDatum(position, type) });
    for (const it of name === "std_ulogic" ? "UXZWLH-" : "")
      scope.declare(`'${it}'`, { kind: "literal", datum: present(characterOf(it, type)) });
  }
  for (const [name, apply] of Object.entries(functions)) scope.declare(name, { kind: "builtin", apply });
  for (const [name, value] of Object.entries(reals)) scope.declare(name, { kind: "literal", datum: realDatum(value) });
  for (const [names, what] of Object.entries(refused))
    for (const name of names.split(" "))
      scope.declare(name, { kind: "refused", error: new WavestepError(`${name}, ${what}, cannot be synthesised`) });
  if (arithmetic) scope.declare(vectorArithmetic, { kind: "arithmetic", arithmetic });
  return scope;
}

/** A length, given as a number or as a vector that has it. */
function sizeOf({ builder: { location } }: Logic, size: Datum): number {
  const known = size.type.kind === "array" ? BigInt(widthOf(size.type)) : knownValue(size);
  demand(
    known !== undefined && known >= 0n && known <= limits.width,
    `a length must be static, and from 0 to ${limits.width}`,
    location,
  );
  return Number(known);
}

const toVector =
  (type: ArrayType, signed?: boolean): Builtin =>
  (logic, [value, size], scope) => {
    const number = value && (signed === undefined ? numberOf(value, scope) : asNumber(value.bits, signed));
    return number && size && vectorOf(type, resized(logic, number, sizeOf(logic, size)));
  };

const toInteger: Builtin = (logic, [value], scope) => {
  const number = value && numberOf(value, scope);
  return number && assumeWithin(logic, number, [integer.range.left, integer.range.right]);
};

const retyped =
  (type: Type): Builtin =>
  (_, [value]) => {
    if (type.kind === "array") return value && isLogicVector(value.type) ? vectorOf(type, value.bits) : undefined;
    return value?.type.base.isLogic ? { type, bits: value.bits } : undefined;
  };

/** There are no weak levels to strip, so only the type may change. */
const stripped: Builtin = (logic, operands, scope) => {
  const [value] = operands;
  return value?.type.base.arithmetic
    ? value
    : retyped(value?.type.kind === "array" ? stdLogicVector : stdLogic)(logic, operands, scope);
};

const shifter =
  (isLeft: boolean, fill?: Fill): Builtin =>
  (logic, [value, count], scope) => {
    const [arithmetic, number] = [
      value && arithmeticOf(value, scope),
      count && (isInteger(count.type) ? count : asNumber(count.bits, false)),
    ];
    if (!arithmetic || !number || value?.type.kind !== "array") return undefined;
    const amount = assumeWithin(logic, number, [0n, integer.range.right]);
    return vectorOf(
      value.type,
      shift(logic, value.bits, amount, isLeft, fill ?? (arithmetic.signed && !isLeft ? "copies" : "zeros")),
    );
  };

const extremum =
  (operator: string): Builtin =>
  (logic, [a, b], scope) => {
    if (a && b && isReal(a.type)) return realFunctions[operator === "<" ? "realmin" : "realmax"](logic, [a, b], scope);
    const [x, y] = [a && numberOf(a, scope), b && numberOf(b, scope)];
    if (!a || !b || !x || !y || a.type.base.isLogic) return undefined;
    const chosen = choose(logic, compare(logic, operator, x, y), x, y);
    const vectors = [a.type, b.type].filter((type) => type.kind === "array");
    return vectors[0] ? vectorOf(vectors[0], resized(logic, chosen, Math.max(...vectors.map(widthOf)))) : chosen;
  };

const reducer =
  (gate: "and" | "or" | "xor", isInverted: boolean): Builtin =>
  (logic, [value]) =>
    value?.type.kind === "array"
      ? truth(logic.computeWith("xor", reduction(logic, gate, value), Number(isInverted)), value.type.element)
      : undefined;

const resizer: Builtin = (logic, [value, size], scope) => {
  const number = value && numberOf(value, scope);
  return number && size && value.type.kind === "array"
    ? vectorOf(value.type, resize(logic, number, sizeOf(logic, size), isSigned(value.type)))
    : undefined;
};

const matcher: Builtin = (logic, [a, b]) =>
  a && b && truth(widthOf(a.type) === widthOf(b.type) ? matching(logic, a, b) : no);

/** The index of the first element from one end that has a value, or -1. */
const finder =
  (isLeftmost: boolean): Builtin =>
  (logic, [value, wanted]) => {
    if (value?.type.kind !== "array" || !wanted?.type.base.isLogic) return undefined;
    const members = membersOf(value.type);
    return (isLeftmost ? members.toReversed() : members).reduce((rest, { key, type, low, width }) => {
      const isFound = matching(logic, { type, bits: sliceBits(value.bits, low, width) }, wanted);
      return choose(logic, isFound, scalarDatum(BigInt(key)), rest);
    }, scalarDatum(-1));
  };

/** Declares one function under several names. */
const aliases = (names: string, apply: Builtin): Record<string, Builtin> =>
  Object.fromEntries(names.split(" ").map((name) => [name, apply]));
const toLogicVector = "to_stdlogicvector to_std_logic_vector to_slv to_stdulogicvector to_std_ulogic_vector to_sulv";

const isPrintable = (code: number): boolean => code % 128 >= 32 && code !== 127;
const character = enumeration(
  "character",
  Array.from({ length: 256 }, (_, code) =>
    isPrintable(code) ? `'${String.fromCharCode(code)}'` : code === 0 ? "nul" : `character ${code}`,
  ),
);
const positive = { ...integer, range: ascending(1, integer.range.right) };
export const string: ArrayType = { ...vectorType("string", character), index: positive };
export const severityLevel = enumeration("severity_level", ["note", "warning", "error", "failure"]);
const bitVector = vectorType("bit_vector", bit);
const edges = { "rising_edge falling_edge": "other than as the clock's test in a wait or in a process's outermost if" };
const numericFunctions = {
  to_integer: toInteger,
  resize: resizer,
  find_leftmost: finder(true),
  find_rightmost: finder(false),
  shift_left: shifter(true),
  shift_right: shifter(false),
  rotate_left: shifter(true, "rotation"),
  rotate_right: shifter(false, "rotation"),
};

export const standard = packageOf({
  types: {
    character,
    boolean,
    bit,
    integer,
    natural,
    positive,
    real,
    severity_level: severityLevel,
    bit_vector: bitVector,
    string,
    boolean_vector: vectorType("boolean_vector", boolean),
    real_vector: vectorType("real_vector", real),
    integer_vector: vectorType("integer_vector", integer),
  },
  functions: { minimum: extremum("<"), maximum: extremum(">") },
  refused: {
    "time delay_length": "a physical type",
    now: "the time of a simulation",
    ...edges,
  },
});

function numeric(element: ScalarType): Scope {
  const typeFor = (signed: boolean): ArrayType =>
    vectorType(signed ? "signed" : "unsigned", element, { signed, isSynopsys: false });
  const [unsigned, signed] = [typeFor(false), typeFor(true)];
  return packageOf({
    types: {
      unsigned,
      signed,
      u_unsigned: unsigned,
      u_signed: signed,
      unresolved_unsigned: unsigned,
      unresolved_signed: signed,
    },
    functions: {
      ...numericFunctions,
      to_unsigned: toVector(unsigned),
      to_signed: toVector(signed),
      std_match: matcher,
      to_01: stripped,
    },
  });
}

function synopsys(): Scope {
  const typeFor = (signed: boolean): ArrayType =>
    vectorType(signed ? "signed" : "unsigned", stdLogic, { signed, isSynopsys: true });
  const [unsigned, signed] = [typeFor(false), typeFor(true)];
  return packageOf({
    types: { unsigned, signed, small_int: { ...integer, range: ascending(0, 1) } },
    functions: {
      conv_integer: toInteger,
      conv_unsigned: toVector(unsigned),
      conv_signed: toVector(signed),
      conv_std_logic_vector: toVector(stdLogicVector),
      ext: toVector(stdLogicVector, false),
      sxt: toVector(stdLogicVector, true),
      shl: shifter(true),
      shr: shifter(false),
    },
  });
}

const synopsysVectors = (signed: boolean): Scope =>
  packageOf({
    arithmetic: { signed, isSynopsys: true },
    functions: { conv_integer: toInteger, shl: shifter(true), shr: shifter(false) },
  });

const logic1164 = packageOf({
  types: {
    std_ulogic: stdLogic,
    std_logic: stdLogic,
    x01: stdLogic,
    x01z: stdLogic,
    ux01: stdLogic,
    ux01z: stdLogic,
    std_logic_vector: stdLogicVector,
    std_ulogic_vector: stdLogicVector,
  },
  functions: {
    to_bit: retyped(bit),
    ...aliases("to_bitvector to_bit_vector to_bv", retyped(bitVector)),
    to_stdulogic: retyped(stdLogic),
    ...aliases(toLogicVector, retyped(stdLogicVector)),
    to_x01: stripped,
    to_x01z: stripped,
    to_ux01: stripped,
    to_01: stripped,
    is_x: () => truth(no),
  },
});

const misc = packageOf({
  functions: {
    and_reduce: reducer("and", false),
    nand_reduce: reducer("and", true),
    or_reduce: reducer("or", false),
    nor_reduce: reducer("or", true),
    xor_reduce: reducer("xor", false),
    xnor_reduce: reducer("xor", true),
  },
});

const textio = packageOf({
  refused: { "text line input output read readline write writeline hread hwrite endfile": "which is for files" },
});

/** The packages of each standard library. They are built in, so that their operators become the IR's own. */
export const standardLibraries: ReadonlyMap<string, ReadonlyMap<string, Scope>> = new Map([
  ["std", new Map(Object.entries({ standard, textio }))],
  [
    "ieee",
    new Map(
      Object.entries({
        std_logic_1164: logic1164,
        numeric_std: numeric(stdLogic),
        numeric_bit: numeric(bit),
        numeric_std_unsigned: packageOf({
          arithmetic: { signed: false, isSynopsys: false },
          functions: {
            ...numericFunctions,
            ...aliases(toLogicVector, toVector(stdLogicVector)),
          },
        }),
        std_logic_arith: synopsys(),
        std_logic_unsigned: synopsysVectors(false),
        std_logic_signed: synopsysVectors(true),
        std_logic_misc: misc,
        std_logic_textio: textio,
        math_real: packageOf({
          functions: realFunctions,
          reals: realConstants,
          refused: { uniform: "which draws random numbers" },
        }),
      }),
    ),
  ],
]);
