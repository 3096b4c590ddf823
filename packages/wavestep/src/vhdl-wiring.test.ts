import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { entity, opt, pins, sim } from "../test/vhdl.js";

const signals = 'signal p, q : std_logic; signal s, t : unsigned(7 downto 0) := x"00";';
const cleared = (test) =>
  `process (clk, q) begin if ${test} then t <= x"05"; elsif rising_edge(clk) then t <= t + x; end if; end process; y <= t;`;

describe("a signal between a pin and its use", () => {
  it.for(
    Object.entries({
      "a reset that is inverted": `p <= rst; q <= '1' when p = '0' else '0'; ${cleared("q = '0'")}`,
      "a clock whose copy feeds the original":
        "p <= clk; q <= p; t <= x when rising_edge(q); s <= t when rising_edge(p); y <= s when rising_edge(clk);",
      "bits that depend on their neighbours":
        "t(7) <= x(7); t(6 downto 0) <= t(7 downto 1) xor x(6 downto 0); s <= (s sll 2) + t when c = '1' else t; y <= s;",
    }),
  )("gives %s as GHDL does", async ([, statements], { skip }) => {
    for (const tool of ["ghdl", "iverilog"]) requireTool(tool, skip);
    const options = ["--reference", "ghdl", "--simulator", "icarus", "--random", "60", "--clock", "100"];
    const { status, error } = await sim(entity(pins, signals, statements), ...options);
    expect(status, error).toBe(0);
  });

  it.each([
    ["p <= clk; t <= x when rising_edge(clk); s <= t; y <= s when rising_edge(p);", /4:61: p changes a delta cycle/],
    ["p <= not clk; y <= x when rising_edge(p);", /4:27: the clock, p, is the inverse of clk/],
    ["p <= clk and c; y <= x when rising_edge(p);", /4:29: the clock, p, must be a scalar input/],
    ["p <= q; q <= p; y <= x when rising_edge(p);", /4:29: the clock, p, must be a scalar input/],
    ["p <= clk; y(0) <= p when rising_edge(p);", /the clock, clk, cannot also be read as data/],
    [`q <= rst or c; ${cleared("q = '1'")}`, /4:44: an asynchronous reset must be .* and q is not/],
    [`process (c) begin q <= rst; end process; ${cleared("q = '1'")}`, /and q is not/],
    ["t <= (t rol 1) xor x; y <= t;", /4:1: this is in a combinational loop, through t/],
    ["t <= (t srl 1) + x; y <= t;", /4:1: this is in a combinational loop, through t/],
  ])("is refused in %s", async (statements, message) => {
    expect(await opt(entity(pins, signals, statements))).toMatchObject({
      status: 1,
      error: expect.stringMatching(message),
    });
  });
});

it("takes generics without their quotes", async ({ skip }) => {
  requireTool("ghdl", skip);
  const generics = "name : string; init, mask : unsigned(3 downto 0); level : std_logic";
  const text = entity(pins, "", `y <= init & mask when name = "a-B c" and level = '1' else x"00";`, generics);
  const settings = ["name=a-B c", "INIT=0101", 'mask=x"c"', "level=1"].flatMap((it) => ["-D", it]);
  const { out, status, error } = await sim(text, ...settings, "--reference", "ghdl", "--random", "1", "--json");
  expect(status, error).toBe(0);
  expect(Number(JSON.parse(out).calls[0].outputs.y[0])).toBe(0x5c);
});

it("names a register after its field or index", async () => {
  const declarations = `type pair is array (3 to 4) of std_logic; type state is record sum : unsigned(7 downto 0); seen : pair; end record;
    type states is array (1 to 2) of state; signal r : states;`;
  const statements = "r <= (r(2), (x, (c, c))) when rising_edge(clk); y <= r(1).sum;";
  expect((await opt(entity(pins, declarations, statements))).out).toMatch(/signal @r\.2\.sum[^]*signal @r\.1\.sum/);
});
