import { requireTool } from "@wavestep/testing";
import { expect, it } from "vitest";
import { entity, opt, pins, sim } from "../../packages/wavestep/test/vhdl.js";

const thrice = (text) => text.repeat(3);

it.each([
  ["loops", `process (x) begin ${thrice("for i in 0 to 4000 loop ")} ${thrice("end loop; ")} end process;`],
  ["generates", thrice("g : for i in 0 to 4000 generate ") + thrice("end generate; ")],
])("gives up on VHDL whose %s would unfold for hours", async (_, statements) => {
  const { error } = await opt(entity(pins, "", statements));
  expect(error).toMatch(/e.vhd:4:\d+: .* more than the limit of 2000000 steps/);
});

it("writes a large array at moving indices of both directions, as GHDL does", async ({ skip }) => {
  requireTool("ghdl", skip);
  const declarations = `type grid is array (0 to 8, 9 downto 2) of unsigned(7 downto 0);
    signal g : grid := (others => (others => x"00")); signal v : unsigned(0 to 14) := (others => '0');`;
  const statements = `process (clk) begin if rising_edge(clk) then
      g(n + 1, 2 + to_integer(x(2 downto 0))) <= x; v(n to n + 2) <= x(5 downto 3);
      y <= g(1 + to_integer(x(7 downto 5)), n + 2) xor v(1 to 8);
    end if; end process;`;
  const options = ["--reference", "ghdl", "--random", "300", "--clock", "30"];
  expect(await sim(entity(pins, declarations, statements), ...options)).toMatchObject({ status: 0 });
});
