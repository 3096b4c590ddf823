import { expect, test } from "vitest";
import { parseValues, pointsOf, withPoint } from "./points.js";

test("values and ranges", () => {
  expect(parseValues("a, true,2..4,0.1..0.3:0.1,../t.json")).toEqual(["a", true, 2, 3, 4, 0.1, 0.2, 0.3, "../t.json"]);
  for (const text of ["4..2", "1..2:0", "1,,2", "1..1000000"]) expect(() => parseValues(text)).toThrow(/range|missing/);
});

test("points are all the combinations, and each name goes to its setting", () => {
  expect(pointsOf({ a: [1, 2, 1], b: ["x", "y"] }).map(({ a, b }) => a + b)).toEqual(["1x", "1y", "2x", "2y"]);
  const point = { clock: 5, "units.mul": 2, target: "unit", unroll: 3, "inline.size": 4 };
  expect(withPoint({ clock: 10, units: { mul: 1, alu: 1 } }, point)).toEqual({
    clock: 5,
    units: { mul: 2, alu: 1 },
    target: "unit",
    schedulerOptions: { unroll: 3 },
    passOptions: { inline: { size: 4 } },
  });
});
