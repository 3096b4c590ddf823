import { constant, newValue } from "@wavestep/ir";
import { driveNetlist } from "@wavestep/simulator";
import { expect, it } from "vitest";
import { Wiring } from "../wiring.js";
import { mergeByDefault } from "./merging.js";

function merged(idle, cycles) {
  const [wiring, drivers] = [new Wiring(), [newValue("a", 2), newValue("b", 2)]];
  const pins = [
    ...drivers.map((net) => ({ name: net.name, direction: "input", role: "input", net })),
    { name: "y", direction: "output", role: "output", net: mergeByDefault(wiring, drivers, constant(idle, 2), "y") },
  ];
  return driveNetlist({ form: "netlist", name: "merge", pins, cells: wiring.finish(pins) }, [cycles]).flat();
}

it("merges 10 and 01 to 01 where the default is 10", () => {
  expect(merged(0b10n, [[0b10n, 0b01n]])).toEqual([0b01n]);
});

it.each([0n, 1n, 2n, 3n])("passes whichever driver leaves the default %i", (idle) => {
  const words = [0n, 1n, 2n, 3n];
  const cycles = [...words.map((word) => [word, idle]), ...words.map((word) => [idle, word])];
  expect(merged(idle, cycles)).toEqual([...words, ...words]);
});
