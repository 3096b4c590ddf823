import { readFileSync } from "node:fs";
import { loadSource } from "@wavestep/frontends";
import { printIr } from "@wavestep/ir";
import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { root, run, runWith } from "../test/commands.js";
import { entity, pins, sim } from "../test/vhdl.js";

const design = (name) => `${root}test-designs/vhdl/${name}.vhd`;
const column = ({ out }, name) => JSON.parse(out).calls.map(({ outputs }) => Number(outputs[name][0]));

describe("the VHDL test designs", () => {
  it("divides 200 by 7 in nine cycles", async ({ skip }) => {
    requireTool("iverilog", skip);
    const result = await run(
      "sim",
      design("divider"),
      "--timing",
      "fixed",
      "--clock",
      "20",
      "--simulator",
      "icarus",
      "--json",
    );
    expect(column(result, "done")).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);
    expect([column(result, "quotient").at(-1), column(result, "remainder").at(-1), result.status]).toEqual([28, 4, 0]);
  });

  it("queues four items and refuses a fifth", async () => {
    const result = await run("sim", design("queue"), "--json");
    expect(column(result, "full")).toEqual([0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0]);
    expect(column(result, "front").slice(6, 10)).toEqual([0x201, 2, 3, 4]);
  });

  it("keeps a histogram in a memory", async () => {
    expect((await run("opt", design("histogram"))).out).toContain("memory @seen: [32 x i8]");
    expect(column(await run("sim", design("histogram"), "--timing", "free", "--json"), "mode").at(-1)).toBe(9);
  });

  it.for([
    ["divider", "-D", "WIDTH=11", "--simulator", "ghdl"],
    ["queue", "--simulator", "icarus"],
    ["histogram", "--timing", "free"],
  ])("%s agrees with GHDL on random steps", async ([name, ...options], { skip }) => {
    for (const tool of ["ghdl", "iverilog"]) requireTool(tool, skip);
    const { status, error } = await run("sim", design(name), "--random", "150", "--reference", "ghdl", ...options);
    expect(status, error).toBe(0);
  });
});

describe("the language", () => {
  it.for(
    Object.entries({
      "a chain of generated gates": [
        "signal s : unsigned(0 to 8);",
        "s(0) <= c; g : for i in 0 to 7 generate s(i + 1) <= s(i) xor x(i); end generate; y <= s(1 to 8);",
      ],
      "selections, ranges of choices and aliases": [
        "alias top : unsigned(0 to 3) is x(7 downto 4);",
        `with n select y <= top & top(2 to 3) & "01" when 0 | 7, (3 downto 1 => c, 7 => '1', others => '0') when 2 to 4, not x when others;`,
      ],
      "moving slices and bits": [
        "",
        "process (x, n, c) variable v : unsigned(0 to 11); begin v := x & x(3 downto 0); v(n + 1 to n + 2) := c & not c; v(n) := '1'; y <= v(n / 2 to n / 2 + 7); end process;",
      ],
      "a reset that clears only some state": [
        "",
        `process (clk, rst) variable a, b : unsigned(7 downto 0) := x"11"; begin if rst = '1' then a(3 downto 0) := x"5"; elsif clk'event and clk = '1' then b := b + a; a := a + x; y <= b; end if; end process;`,
      ],
      "an assignment after the clock's test": [
        "",
        `process (clk, rst) variable a : unsigned(7 downto 0); begin if rst = '0' then a := x"07"; elsif rising_edge(clk) then a := a + x; end if; y <= a; end process;`,
      ],
      "labelled exits and a loop with moving bounds": [
        "",
        "process variable v : unsigned(7 downto 0); begin wait until clk = '1'; v := x; outer : for i in n downto 1 loop for j in 0 to 2 loop next outer when v(j) = '1'; exit outer when v(i) = c; v := v + j + i; end loop; end loop; y <= v; end process;",
      ],
      "overloads, defaults and recursion": [
        "type t is (p, q); function f(v : unsigned) return natural is alias w : unsigned(v'length downto 1) is v; begin if v'length = 1 then return to_integer(w); end if; return f(w(1 downto 1)) + f(w(w'left downto 2)); end; function f(v : t; k : natural := 9) return natural is begin return k * t'pos(v); end;",
        "y <= to_unsigned(f(x) + f(t'val(n mod 2)) + f(k => n, v => t'succ(p)), 8);",
      ],
      "a table of two dimensions": [
        "type t is array (boolean, 1 to 3) of integer range -4 to 9; constant k : t := ((-4, 0, 9), (2 => 5, others => -1));",
        "y <= unsigned(to_signed(k(c = '1', n rem 3 + 1), 8));",
      ],
      "an incomplete sensitivity list": ["", "process (c) begin y <= x; end process;"],
      "an unclocked process with state": [
        "",
        'process variable v : unsigned(7 downto 0) := x"00"; begin v := v + 1; y <= v; wait on c, n; end process;',
      ],
      "a process that reads its own signals": [
        "signal s : unsigned(0 to 8); signal t : std_logic;",
        "process (x, c, s, t) begin if t = '1' then y <= s(1 to 8); else y <= x; end if; t <= s(3); s(0) <= c; for i in 0 to 7 loop s(i + 1) <= s(i) xor x(i); end loop; end process;",
      ],
      "two processes that read each other": [
        "signal p, q : unsigned(7 downto 0);",
        "process (x, q) begin p <= x + 1; y <= q xor x; end process; q <= p rol 2;",
      ],
      "a latch": ["", "y <= x when c = '1';"],
      "a guarded block": ["", "b : block (clk = '1' and not clk'stable) begin y <= guarded x; end block;"],
      "a procedure with results": [
        "procedure swap(a, b : inout unsigned) is constant t : unsigned := a; begin if a < b then return; end if; a := b; b := t; end;",
        "process (x) variable h, l : unsigned(3 downto 0); begin h := x(7 downto 4); l := x(3 downto 0); swap(h, l); y <= h & l; end process;",
      ],
      "functions that add and compare bit by bit": [
        "function plus(a, b : unsigned; flaw : boolean) return unsigned is variable s : unsigned(a'range); variable k : std_logic := '0'; begin for i in a'reverse_range loop s(i) := a(i) xor b(i) xor k; k := (a(i) and b(i)) or (k and (a(i) xor b(i))); if flaw and i = 5 then k := '0'; end if; end loop; return s; end;",
        "y <= plus(plus(x, x rol 3, false), x rol 1, true);",
      ],
      "VHDL-2008": [
        "",
        `process (all) begin /* block */ y <= 8x"3" when c else x; if x(1 downto 0) ?= "1-" then y(0) <= xor x; end if; end process;`,
      ],
    }),
  )("has %s as GHDL does", async ([, [declarations, statements]], { skip }) => {
    requireTool("ghdl", skip);
    const { status, error } = await sim(
      entity(pins, declarations, statements),
      "--reference",
      "ghdl",
      "--random",
      "100",
      "--clock",
      "100",
    );
    expect(status, error).toBe(0);
  });

  it.each([
    ["", "process begin wait for 1 ns; end process;", /e.vhd:4:15: "wait for" cannot/],
    ["", "y <= x after 1 ns;", /e.vhd:4:1: a delay with "after" cannot/],
    ["", "y <= x when c = '1' else (others => 'Z');", /e.vhd:4:1: a tri-state/],
    ["", "y <= x;\ny(0) <= c;", /e.vhd:5:1: y is also driven at .*e.vhd:4:1/],
    ["signal r : real;", "", /e.vhd:3:31: r is a signal that holds a real number/],
    [
      "type p is access bit;",
      "process (c) variable v : p; begin end process;",
      /e.vhd:3:\d+: p, an access type, cannot/,
    ],
    [
      "signal s, t : std_logic;",
      "s <= t; t <= not s; y(0) <= s;",
      /e.vhd:4:1: this is in a combinational loop, through t, s/,
    ],
    ["", "y(0) <= c when rising_edge(clk);\ny(1) <= c when rising_edge(rst);", /e.vhd:5:16: .*several clocks/],
    ["", "y(0) <= c when rising_edge(clk);\ny(1) <= c when falling_edge(clk);", /e.vhd:5:16: .*both edges/],
    [
      "",
      "process (clk) begin if rst = '1' then y(0) <= '0'; elsif rising_edge(clk) then y(0) <= c; end if; end process;",
      /e.vhd:4:1: the sensitivity list lacks rst/,
    ],
    ["signal s : std_logic;", "s <= c xor s; y(0) <= s;", /e.vhd:4:1: this is in a combinational loop, through s/],
    ["", "y <= x(6 downto 0);", /e.vhd:4:1: expected 8 elements, but found 7/],
    ["", "with n select y <= x when 0 to 6;", /e.vhd:4:6: these choices do not cover/],
    ["use work.parts.all;", "", /e.vhd:3:\d+: the package parts is in none of the files given/],
    ["", "y <= x +;", /e.vhd:4:9: expected an expression, but found ";"/],
  ])("refuses %s %s", async (declarations, statements, message) => {
    expect(await sim(entity(pins, declarations, statements))).toMatchObject({
      status: 1,
      error: expect.stringMatching(message),
    });
  });

  it("finds the clock among several levels", async () => {
    const text = entity(pins, "", "process begin wait until c = '1' and clk = '1'; y <= x; end process;");
    expect((await runWith({ "e.vhd": text }, "opt", "./e.vhd")).out).toContain("stepped fixed clock clk");
  });

  it("warns of an assertion", async () => {
    expect((await sim(entity(pins, "", "assert c = '1';"))).error).toMatch(/e.vhd:4:1: warning: this assertion/);
  });

  it("is the same in any case, encoding and order of files", async () => {
    const text = readFileSync(design("queue"), "utf8");
    const [types, rest] = text.split(/(?<=end package;)/);
    const read = (files) =>
      withFiles(files, async (pathOf) =>
        printIr((await loadSource(Object.keys(files).map(pathOf))).design(), { locations: false }).replace(
          /line\d+/g,
          "",
        ),
      );
    const saved = {
      "b.VHDL": Buffer.from(`-- café\f\n${rest.toUpperCase().replaceAll("\n", "\r\n")}\x1a\x1a`, "latin1"),
      "z.vhd": `\uFEFF${types}`,
    };
    expect(await read(saved)).toBe(await read({ "queue.vhd": text }));
  });
});

describe("GHDL as the reference", () => {
  it("says where the source itself fails", async ({ skip }) => {
    requireTool("ghdl", skip);
    const { status, error } = await sim(entity(pins, "", "y(n + 1) <= c;"), "--reference", "ghdl");
    expect([status, error]).toEqual([
      1,
      expect.stringMatching(/the source itself fails in GHDL[^]*index \(8\) out of bounds.*e.vhd:4/),
    ]);
  });

  it("leaves out metavalues, and says so", async ({ skip }) => {
    requireTool("ghdl", skip);
    const { status, error } = await sim(entity(pins, "", "y <= x when rising_edge(clk);"), "--reference", "ghdl");
    expect([status, error]).toEqual([0, expect.stringContaining("metavalues in 1 of 200 steps")]);
  });

  it("finds a difference, since the hardware has no 'U'", async ({ skip }) => {
    requireTool("ghdl", skip);
    const { status, error } = await sim(
      entity(pins, "signal s : std_logic;", `y <= x"01" when s = '0' else x"02";`),
      "--reference",
      "ghdl",
    );
    expect([status, error]).toEqual([1, expect.stringContaining("in step 1, y is 1, not 2")]);
  });
});

it("warns of an output that nothing drives, and claims no match for one that is never known", async ({ skip }) => {
  requireTool("ghdl", skip);
  const { status, error } = await sim(
    entity("a: in std_logic; q: out std_logic_vector(1 downto 0)", "", ""),
    "--reference",
    "ghdl",
  );
  expect(error).toMatch(/e.vhd:2:\d+: warning: nothing drives the output q[^]*nothing to compare/);
  expect(status).toBe(1);
});
