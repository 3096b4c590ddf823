import { requireTool } from "@wavestep/testing";
import { expect, it } from "vitest";
import { entity, opt, pins, sim } from "../test/vhdl.js";

const declarations = `type words is array (67 downto 4) of unsigned(7 downto 0); signal m : words := (5 => x"77", others => x"01");
  function squares return words is variable v : words; begin for i in v'range loop v(i) := to_unsigned(i * i mod 251, 8); end loop; return v; end;
  constant k : words := squares;`;
const design = (body, others = "") =>
  entity(pins, declarations, `process (clk) begin if rising_edge(clk) then ${body} end if; end process; ${others}`);
const ram =
  design(`if c = '1' then m(n + 4) <= k(to_integer(x(5 downto 0)) + 4); elsif rst = '1' then m(n + 4)(3 downto 0) <= x(7 downto 4); end if;
  y <= m(to_integer(x(1 downto 0)) + 4);`);

it("makes a RAM of a signal and a ROM of a table under free timing, and reads the old word", async ({ skip }) => {
  const { out, error } = await opt(ram, "--timing", "free");
  expect([out.match(/memory @\w+: \[.*?\]/g), error]).toEqual([["memory @m: [64 x i8]", "memory @k: [64 x i8]"], ""]);
  for (const tool of ["ghdl", "iverilog"]) requireTool(tool, skip);
  const result = await sim(ram, "--timing", "free", "--reference", "ghdl", "--simulator", "icarus");
  expect(result.status, result.error).toBe(0);
});

it("warns of both under fixed timing", async () => {
  const { error } = await opt(ram);
  expect(error).toMatch(/3:\d+: warning: m has 64 words of 8 bits, and becomes registers.*--timing free/);
  expect(error).toMatch(/6:\d+: warning: k has 64 words of 8 bits, and is read here through multiplexers/);
});

it.each([
  ["is assigned twice", design("m(n + 4) <= x; m(9) <= not x; y <= m(n + 5);")],
  ["is assigned whole", design("m(n + 4) <= x; if c = '1' then m <= k; end if; y <= m(n + 5);")],
  ["is read elsewhere", design("m(n + 4) <= x;", "y <= m(n + 5);")],
])("keeps registers for a signal that %s", async (_, text) => {
  const { out, error } = await opt(text, "--timing", "free");
  expect(error).toMatch(/warning: m has 64 words of 8 bits, and becomes registers/);
  expect(out).not.toContain("memory");
});
