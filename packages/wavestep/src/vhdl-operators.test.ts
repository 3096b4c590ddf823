import { loadSource } from "@wavestep/frontends";
import { Chance } from "@wavestep/ir";
import { requireTool, withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { randomSteps } from "./random-steps.js";
import { runInGhdl } from "./vhdl-reference.js";

const relation = "{= /= < <= > >=}";
const words = (text) => text.split(" ");

/** For each kind of value, its leaves and then its forms. `$k` is any value of kind `k`, and `{a b}` is a choice. */
const grammars = {
  "numeric_std.all": {
    u: [
      words("ua ub"),
      [
        "($u {+ - *} $u)",
        "($u {+ - *} $n)",
        "($n {+ -} $u)",
        "($u {/ mod rem} ($u & '1'))",
        "($u {/ mod rem} {1 3 4})",
        "($u {/ mod} 300)",
        "(300 / ($u & '1'))",
        "(5 {/ mod rem} ($u & '1'))",
        "resize($u, {1 4 9})",
        "{shift_left shift_right rotate_left rotate_right}($u, $n)",
        "($u {sll srl rol ror} $j)",
        "unsigned($s)",
        "to_unsigned($n, {2 7})",
        "(not $u)",
      ],
    ],
    s: [
      words("sa sb"),
      [
        "($s {+ - *} $s)",
        "($s {+ - *} $j)",
        "($s {/ mod rem} ($s & '1'))",
        "($s {/ mod rem} {3 4 (-4) (-3) 100})",
        "resize($s, {2 4 9})",
        "{shift_left shift_right rotate_left rotate_right}($s, $n)",
        "($s {sll srl rol ror} $j)",
        "({- abs} $s)",
        "signed($u)",
        "to_signed($j, {2 7})",
      ],
    ],
    n: [words("n 0 1 5 40"), ["to_integer(resize($u, 4))"]],
    j: [words("j (-3) 2"), ["to_integer(resize($s, 4))"]],
    b: [
      [`(ua ${relation} ub)`],
      [
        `($u ${relation} $u)`,
        `($s ${relation} $s)`,
        `($u ${relation} $n)`,
        `($j ${relation} $s)`,
        `(std_logic_vector($u) ${relation} va)`,
      ],
    ],
    outputs: ["to_integer(resize($u, 20))", "to_integer(resize($s, 20))", "boolean'pos($b)"],
  },
  "std_logic_arith.all, ieee.std_logic_unsigned.all": {
    u: [
      words("ua ub"),
      [
        "unsigned'($u {+ - *} $u)",
        "unsigned'($u {+ -} $j)",
        "unsigned'($u {+ -} ua(0))",
        "conv_unsigned({$u $s $j}, {3 9})",
        "{shl shr}($u, ub)",
      ],
    ],
    s: [
      words("sa sb"),
      [
        "signed'($s {+ - *} {$s $u})",
        "signed'($u {+ - *} $s)",
        "signed'($j {+ -} $s)",
        "signed'({- abs} $s)",
        "conv_signed({$u $s $j}, {3 9})",
        "{shl shr}($s, ub)",
      ],
    ],
    v: [
      ["va"],
      [
        "($v {+ - *} $v)",
        "($v {+ -} $j)",
        "std_logic_vector'($u + {$u $s})",
        "{ext sxt}($v, {3 8})",
        "conv_std_logic_vector({$s $j}, 6)",
      ],
    ],
    j: [words("j n (-3) 40 100"), ["(j + n)"]],
    b: [
      [`(ua ${relation} sb)`],
      [`({$u $s} ${relation} {$u $s $j})`, `($j ${relation} {$u $s})`, `($v ${relation} {$v $j})`],
    ],
    outputs: ["conv_integer(conv_signed({$u $s}, 20))", "conv_integer(ext($v, 20))", "boolean'pos($b)"],
  },
  "std_logic_arith.all, ieee.std_logic_signed.all": {
    v: [["va"], ["($v {+ - *} $v)", "($v {+ -} j)", "({- abs} $v)", "conv_std_logic_vector(j, {3 6})"]],
    outputs: ["conv_integer(sxt($v, 20))", `boolean'pos($v ${relation} {$v j})`],
  },
  "numeric_bit.all, ieee.numeric_std_unsigned.all, ieee.std_logic_misc.all": {
    u: [
      words("ua ub"),
      [
        "($u {+ - * / mod} ($u & '1'))",
        "($u {+ -} {n ua(0)})",
        "{shift_left rotate_right}($u, n)",
        "({minimum maximum}($u, $u))",
        "unsigned(to_bit_vector($v))",
      ],
    ],
    s: [
      words("sa sb"),
      ["($s {+ - *} {$s j})", "({- abs} $s)", "($s {sll srl sla sra} j)", "resize($s, 3)", "to_signed(j, 5)"],
    ],
    v: [
      ["va"],
      [
        "($v {+ - * / rem} ($v & '1'))",
        "($v {+ - *} n)",
        "($v {+ -} va(0))",
        "(n {+ -} $v)",
        "($v {sll srl sla sra} j)",
        "{shift_right rotate_left}($v, n)",
        "{minimum maximum}($v, {$v n})",
        "resize($v, {3 8 va})",
        "{to_slv to_sulv to_stdlogicvector to_stdulogicvector to_std_logic_vector}(n, {6 va})",
      ],
    ],
    outputs: [
      "to_integer(resize({$u $s $v}, 20))",
      `boolean'pos({$u $v} ${relation} n)`,
      `boolean'pos($s ${relation} $s)`,
      `boolean'pos($v ${relation} $v)`,
      "{find_leftmost find_rightmost}({$u $s $v}, {'0' '1'})",
      "boolean'pos({and nand or nor xor xnor}_reduce($v) = '1')",
    ],
  },
  "numeric_std.unsigned, ieee.numeric_std.signed": {
    i: [
      words("j n 3 (-8)"),
      [
        "($i {+ - *} $i)",
        "($i {/ mod rem} {1 2 8 5 (-4) (2*j+1) (n+1)})",
        "({- abs} $i)",
        "(2 ** n)",
        "(j ** 2)",
        `boolean'pos($i ${relation} $i)`,
      ],
    ],
    v: [["to_bitvector(va)"], ["($v {sll srl sla sra rol ror} {j n 2 (-1) 9})", "($v {and or xor nand nor xnor} $v)"]],
    outputs: ["$i", "bit'pos(bit_of($v, n mod 5))"],
  },
};

function expand(grammar, form, depth, chance) {
  return form
    .replace(/\{(.*?)\}/g, (_, choices) => chance.pick(words(choices)))
    .replace(/\$(\w)/g, (_, kind) =>
      expand(grammar, chance.pick(grammar[kind][depth > 0 && chance.fraction() < 0.85 ? 1 : 0]), depth - 1, chance),
    );
}

it.for(Object.keys(grammars))("random expressions under %s have GHDL's values", async (packages, { skip }) => {
  requireTool("ghdl", skip);
  const [grammar, chance] = [grammars[packages], new Chance(1)];
  const expressions = Array.from({ length: 150 }, () => expand(grammar, chance.pick(grammar.outputs), 2, chance));
  const text = `library ieee; use ieee.std_logic_1164.all, ieee.${packages};
    entity e is port (ua : unsigned(5 downto 0); ub : unsigned(1 to 3); sa : signed(4 downto 0); sb : signed(0 to 2);
      va : std_logic_vector(4 downto 0); n : integer range 0 to 9; j : integer range -9 to 6;
      ${expressions.map((_, index) => `y${index}`)} : out integer); end;
    architecture a of e is
      function bit_of(v : bit_vector(0 to 4); k : natural) return bit is begin return v(k); end;
    begin\n${expressions.map((it, index) => `y${index} <= ${it};`).join("\n")} end;`;
  const source = await withFiles({ "e.vhd": text }, (pathOf) => loadSource([pathOf("e.vhd")]));
  const steps = randomSteps(source, 24, 1);
  const { expected, unknownSteps } = await runInGhdl(source, source.design().signature, steps, []);
  const actual = await source.reference(steps);
  const differs = (name) => expected.some(({ outputs }, step) => outputs[name][0] !== actual[step].outputs[name][0]);
  expect(expressions.filter((_, index) => differs(`y${index}`))).toEqual([]);
  expect(unknownSteps).toEqual([]);
});
