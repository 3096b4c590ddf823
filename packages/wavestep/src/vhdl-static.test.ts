import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { entity, opt, pins, sim } from "../test/vhdl.js";

const clocked = (body, test = "rising_edge(clk)") => `process (clk) begin if ${test} then ${body} end if; end process;`;

describe("an assertion", () => {
  const checked = "function f(k : natural) return natural is begin assert k > 4 report name; return k; end;";
  const design = (statements) =>
    entity(pins, checked, `${statements} y <= x;`, 'w : natural := 3; name : string := "Fifo"');

  it.each([
    [
      `assert w > 4 report name & " has " & integer'image(w) severity failure;`,
      /4:1: this assertion fails: Fifo has 3/,
    ],
    ["assert w > 4;", /4:1: this assertion fails\n/],
    ['process begin if w = 3 then report "no" severity error; end if; wait; end process;', /4:29: .*reports: no/],
    ["g : if f(w) = 3 generate end generate;", /3:72: this assertion fails: Fifo/],
    [
      clocked("if c = '1' then null; end if; case n is when 1 => null; when others => end case; assert w = 0;"),
      /fails/,
    ],
  ])("is an error in %s", async (statements, message) => {
    expect(await opt(design(statements))).toMatchObject({ status: 1, error: expect.stringMatching(message) });
  });

  it.each([
    "assert w = 3 severity failure;",
    "assert w > 4 severity warning;",
    "assert c = 'Z' or now > 1 ns;",
    'process (c) begin report "hello"; end process;',
    clocked("if c = '1' then assert false; end if;"),
    clocked("case n is when 1 => null; when others => assert false; end case;"),
    clocked("for i in 0 to 1 loop exit when c = '1'; assert false; end loop;"),
    clocked("assert false;", "rising_edge(clk) and c = '1'"),
    "process (clk, rst) begin if rst = '1' then assert false; elsif rising_edge(clk) then null; end if; end process;",
    "process begin wait until clk = '1' and c = '1'; assert false; end process;",
  ])("is a warning in %s", async (statements) => {
    expect(await opt(design(statements))).toMatchObject({ status: 0, error: expect.stringMatching(/4:\d+: warning/) });
  });
});

describe("translate_off", () => {
  it.each([
    ["-- synthesis translate_off", "-- synthesis translate_on"],
    ["--pragma Translate_Off", "--synopsys translate_on"],
    ["-- RTL_SYNTHESIS OFF", "-- RTL_SYNTHESIS ON"],
  ])("skips from %s to %s, and keeps the lines", async (off, on) => {
    const { status, error } = await opt(entity(pins, "", `${off}\ny <= x after 1 ns;\n${on}\ny <= x; assert c;`));
    expect(error).toMatch(/4:1: warning: this pragma leaves out the text from here to line 6[^]*7:9: warning/);
    expect(status).toBe(0);
  });

  it("must end, and is not in a string", async () => {
    const text = entity(pins, 'constant s : string := "-- pragma translate_off";', "-- pragma translate_off");
    expect((await opt(text)).error).toMatch(/e.vhd:4:1: this pragma turns synthesis off, and none/);
  });
});

describe("a real", () => {
  const math = "use ieee.math_real.all;";

  it("is computed as GHDL does, where it is static", async ({ skip }) => {
    requireTool("ghdl", skip);
    const values = [
      ...[1, 2, 200, 256, 257].map((size) => `ceil(log2(real(${size})))`),
      ...["2.5", "-2.5", "0.49", "floor(-1.5)", "trunc(-1.5)", "round(3.5)", "hertz / 9_600.0", "2.0 ** 5", "2 ** 4.0"],
      ...["-7.5 mod 2.0 * 2.0", "1.0e3 * arctan(1.0, -2.0)", "log(81.0, 3.0)", "realmax(sqrt(50.0), abs (-3.0))"],
    ];
    const declarations = `${math} type t is array (0 to 7) of integer;
      function wave return t is variable v : t; variable phase : real range -1.0 to 9.0 := 0.0; begin
        for i in t'range loop v(i) := integer(100.0 * sin(phase)); if phase < 4.0 then phase := phase + math_2_pi / 7.0; end if; end loop;
        return v; end;
      constant k : t := wave;`;
    const ports = `n : in integer range 0 to 7; y, ${values.map((_, index) => `y${index}`)} : out integer`;
    const statements = `y <= k(n); ${values.map((value, index) => `y${index} <= integer(${value});`).join(" ")}`;
    const text = entity(ports, declarations, statements, "hertz : real := 1.0");
    const { status, error } = await sim(text, "-D", "hertz=50.0e6", "--reference", "ghdl", "--random", "30");
    expect(status, error).toBe(0);
  });

  it.each([
    ["y <= to_unsigned(integer(real(n)), 8);", /4:26: a real number that is not static/],
    [
      clocked("y <= to_unsigned(integer(v), 8); v := v + 1.0;").replace("begin", "variable v : real; begin"),
      /not static/,
    ],
    ["y <= to_unsigned(integer(log2(0.0)), 8);", /4:26: the result of this is not a real number/],
    ["y <= x(7.0 downto 0.0);", /4:8: .*found real/],
    ["y <= x + 1.0;", /4:8: no "\+" is visible for unsigned and real/],
  ])("is refused in %s", async (statements, message) => {
    expect((await opt(entity(pins, math, statements))).error).toMatch(message);
  });
});
