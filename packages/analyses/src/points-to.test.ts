import { loadTarget, operationsOf, parseIr } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import { expect, it } from "vitest";
import { pointsTo } from "./points-to.js";

const module = parseIr(
  `wavestep 1
  module f(c: u1) top @f
  object @a: i32
  object @b: i32
  object @holder: i32 pointers(0: @b)
  process @f
  ^entry(%c: i1):
    %pa: i32 = address @a
    %ph: i32 = address @holder
    %stored: i32 = peek %ph align 4
    %either: i32 = select %c, %pa, %stored
    %distance: i32 = sub %pa, %ph
    %moved: i32 = offset %stored, %distance
    %tagged: i32 = or %pa, 1:i32
    %returned: i32 = call @same, %tagged
    %compared: i1 = eq %pa, %stored
    return
  end
  process @same -> i32
  ^entry(%p: i32):
    return %p
  end`,
  "f.ir",
);

it.each([
  ["stored", ["b"]],
  ["either", ["a", "b"]],
  ["moved", ["b"]],
  ["returned", ["a"]],
  ["compared", []],
])("finds that %s points into %j", (name, objects) => {
  const { result } = operationsOf(module).find((operation) => operation.result?.name === name);
  const targetsOf = new AnalysisCache(loadTarget()).analyse(pointsTo, module);
  expect(targetsOf(result).map((object) => object.name)).toEqual(objects);
});
