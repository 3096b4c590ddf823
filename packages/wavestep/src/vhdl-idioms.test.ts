import { expect, it } from "vitest";
import { runWith } from "../test/commands.js";

const ripple = (carry) => `
entity e is port (a, b : bit_vector(7 downto 0); y : out bit_vector(7 downto 0)); end;
architecture r of e is
  function f(l, r : bit_vector) return bit_vector is
    variable s : bit_vector(l'range);
    variable k : bit;
  begin
    for i in l'reverse_range loop
      s(i) := l(i) xor r(i) xor k;
      if l(i) ${carry} r(i) then k := r(i); end if;
    end loop;
    return s;
  end;
begin y <= f(a, b); end;`;
const wordOperations = async (text) =>
  (await runWith({ "e.vhd": text }, "opt", "./e.vhd")).out.match(/i8 = (add|sub) %\w+, %\w+/g);

it("makes a unit's operation of a function only if it is equal to one", async () => {
  expect(await wordOperations(ripple("="))).toEqual(["i8 = add %a, %b"]);
  expect(await wordOperations(ripple("/="))).toEqual(["i8 = sub %a, %b"]);
  expect(await wordOperations(ripple("<"))).toBeNull();
});
