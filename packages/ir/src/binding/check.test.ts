import { describe, expect, it } from "vitest";
import { round } from "../../test/targets.js";
import { instancesOf } from "../schedule/schedule.js";
import { loadTarget } from "../target/load.js";
import { parseIr } from "../text/parse.js";
import { checkBinding } from "./check.js";

const schedule = parseIr(
  `wavestep 1
  module f(a: u8) -> u8 top @f
  process @f -> i8
  ^entry(%a: i8):
    %x: i8 = add %a, 1:i8
    %y: i8 = add %a, 2:i8
    %z: i8 = add %x, %y
    return %z
  end
  machine @f(%a: i8) clock ap_clk
  ^s0:
    %x: i8 = add %a, 1:i8 from ^entry[0]
    %y: i8 = add %a, 2:i8 from ^entry[1]
    goto ^s1
  ^s1:
    %z: i8 = add %x, %y from ^entry[2]
    return %z
  end`,
  "f.ir",
);

function check(units, registers) {
  const [machine] = schedule.machines;
  const instances = instancesOf(machine);
  const binding = {
    schedule,
    units: new Map(units.map((unit, index) => [instances[index], { kind: "add", index: unit }])),
    registers: new Map([
      [machine, new Map(registers.map((register, index) => [instances[index].operation.result, register]))],
    ]),
  };
  return () => checkBinding(binding, loadTarget(round({ units: { add: 2 } })));
}

it("accepts a unit that two states share", () => {
  expect(check([0, 1, 0], [0, 1])).not.toThrow();
});

it.each([
  [[0, 0, 0], [0, 1], /"%y: .* and "%x: .* both need unit 0 of add in state s0/],
  [[0, 2, 0], [0, 1], /unit 2 of add, which does not exist/],
  [[0, 1], [0, 1], /"%z: .* is bound to no unit/],
  [[0, 1, 0], [0, 0], /%[xy] and %[xy] both need register 0 in state s1/],
  [[0, 1, 0], [0], /%y needs a register in state s1/],
])("refuses units %j with registers %j", (units, registers, message) => {
  expect(check(units, registers)).toThrow(message);
});

describe("the multiplexers of shared units", () => {
  const lines = ["%w: i32 = add %a, %a", "%x: i32 = add %w, %a", "%y: i32 = add %x, %a", "%z: i32 = add %y, %a"];
  const instances = lines.map((line, index) => `${line} from ^e[${index}]`);
  const chained = parseIr(
    `wavestep 1\nmodule f(a: u32) -> u32 top @f\nprocess @f -> i32\n^e(%a: i32):\n${lines.join("\n")}\nreturn %z\nend
    machine @f(%a: i32) clock ap_clk\n^s0:\n${instances.slice(0, 2).join("\n")}\ngoto ^s1\n^s1:\n${instances.slice(2).join("\n")}\nreturn %z\nend`,
    "f.ir",
  );
  const [machine] = chained.machines;
  const bind = (units, clock) => () => {
    const all = instancesOf(machine);
    const registers = new Map([[machine, new Map([[all[1].operation.result, 0]])]]);
    checkBinding(
      {
        schedule: chained,
        units: new Map(all.map((it, index) => [it, { kind: "add", index: units[index] }])),
        registers,
      },
      loadTarget(round({ clock })),
    );
  };

  it("count against the clock", () => {
    expect(bind([0, 1, 2, 3], 5)).not.toThrow();
    // Two adders of 1.8 ns, and one multiplexer of 0.6: the second adder always takes the first one's sum.
    expect(bind([0, 1, 0, 1], 5)).toThrow("takes 4.20 ns, and the clock leaves 3.80 ns");
    expect(bind([0, 1, 0, 1], 6)).not.toThrow();
  });

  it("may not close a loop", () => {
    expect(bind([0, 1, 1, 0], 10)).toThrow("the shared units would form a loop");
  });
});
