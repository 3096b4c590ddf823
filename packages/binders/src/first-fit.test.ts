import { parseIr } from "@wavestep/ir";
import { expect, it } from "vitest";
import { configure, synthesise } from "wavestep";

async function bind(body, target) {
  const text = `wavestep 1\nmodule f(a: u8, b: u8) -> u8 top @f\nprocess @f -> i8\n^e(%a: i8, %b: i8):\n${body}\nend`;
  const configuration = await configure({
    pipeline: { version: 1, target, passes: ["list", "first-fit-binder", "verilog"] },
  });
  const { binding, report, hdl } = await synthesise(parseIr(text, "f.ir"), configuration, {
    checkEach: { calls: [{ a: 5n, b: 3n }] },
  });
  const registers = Object.fromEntries(
    [...[...binding.registers.values()][0]].map(([{ name }, register]) => [name, register]),
  );
  return { registers, units: report.units, text: hdl.text };
}

const products = `
  %w: i8 = mul %a, %b
  %x: i8 = mul %a, %a
  %y: i8 = mul %w, %x
  %z: i8 = mul %y, %b
  %r: i8 = mul %z, %x
  return %r`;

it("uses as many units and registers as are ever needed at once", async () => {
  const { registers, units, text } = await bind(products, "unit");
  expect(units).toEqual({ mul: 2 });
  expect(text.match(/ \* /g)).toHaveLength(2);
  expect(new Set(Object.values(registers)).size).toBe(2);
  expect([registers.y, registers.z]).toEqual([registers.w, registers.w]);
});

it("builds one multiplier when one is allowed", async () => {
  expect((await bind(products, { units: { mul: 1 } })).text.match(/ \* /g)).toHaveLength(1);
});

it("keeps a loop's value and its next in one register", async () => {
  const loop = `
    branch ^loop(%a)
  ^loop(%i: i8):
    %next: i8 = sub %i, 1:i8
    %more: i1 = ne %next, 0:i8
    branch ^loop(%next) if %more, ^exit
  ^exit:
    return %next`;
  expect((await bind(loop, "unit")).registers).toEqual({ i: 0, next: 0 });
});
