/** A subprogram, as the package's declaration has it and as its body does. */
export type Subprogram = readonly [heading: string, rest: string];

function dividers(type: string, zero: string): Subprogram[] {
  const guarded = (special: string, usual: string): string =>
    `begin\n  if b = 0 then return ${special}; end if;\n  return ${usual};\nend;`;
  return [
    [`function quotient_of(a, b : ${type}) return ${type}`, guarded(`not ${zero}(0, a'length)`, "a / b")],
    [`function remainder_of(a, b : ${type}) return ${type}`, guarded("a", "a rem b")],
  ];
}

export const lowBit: Subprogram = [
  "function low_bit(bits : unsigned) return std_logic",
  "begin\n  return bits(bits'right);\nend;",
];

/** What VHDL's own operators lack: 1-bit results, and a result for every operand. */
export const operatorSupport: readonly Subprogram[] = [
  [
    "function to_logic(condition : boolean) return std_logic",
    "begin\n  if condition then return '1'; else return '0'; end if;\nend;",
  ],
  lowBit,
  [
    "function gated(bits : unsigned; enable : std_logic) return unsigned",
    "begin\n  return bits and (bits'range => enable);\nend;",
  ],
  [
    "function places(amount : unsigned; most : natural) return natural",
    "begin\n  if amount >= most then return most; end if;\n  return to_integer(resize(amount, 13));\nend;",
  ],
  ...dividers("unsigned", "to_unsigned"),
  ...dividers("signed", "to_signed"),
];

export const libraries = ["library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;"];

/** Only simulators see these lines. */
export function forSimulation(lines: readonly string[]): string[] {
  return lines.length > 0 ? ["-- synthesis translate_off", ...lines, "-- synthesis translate_on"] : [];
}

export function bodyOf([heading, rest]: Subprogram): string[] {
  return `${heading} is${rest.startsWith("begin") ? " " : "\n"}${rest}`.split("\n");
}
