import { Chance, parseIr } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { configure, defineBinder, synthesise } from "wavestep";
import { round } from "../../ir/test/targets.js";
import { bind, print, scheduled } from "../test/designs.js";
import { binders } from "./index.js";

const names = binders.filter(({ role }) => role === "binder").map(({ name }) => name);

it.each(["left-edge-binder", "matching-binder"])("%s needs as many registers as are ever live", async (binder) => {
  for (let seed = 0; seed < 30; seed++) {
    const chance = new Chance(seed);
    const births = Array.from({ length: 14 }, () => chance.integer(0, 7));
    const lives = births.map((birth) => [birth, birth + chance.integer(1, 4)]);
    const steps = Array.from({ length: 12 }, (_, step) =>
      lives.flatMap(([birth, death], n) =>
        step === birth ? `%v${n}: i8 = add %a, ${n + 1}:i8` : step === death ? print(`v${n}`) : [],
      ),
    );
    const peak = (isBusy) => Math.max(...steps.map((_, step) => lives.filter((life) => isBusy(life, step)).length));
    expect(await bind(scheduled({ a: 8 }, steps), binder)).toMatchObject({
      registers: peak(([birth, death], step) => birth < step && step <= death),
      units: peak(([birth], step) => birth === step),
    });
  }
});

describe.each(names)("%s", (binder) => {
  // Sharing both the adder and the subtracter would join them in a ring.
  const ring = scheduled({ a: 32, b: 32 }, [
    ["%w: i32 = add %a, %b", "%x: i32 = sub %w, %b", print("x")],
    ["%y: i32 = sub %a, %b", "%z: i32 = add %y, %b", print("z")],
  ]);

  it("closes no loop", async () => {
    // With free multiplexers, all but the first-fit binder share whatever they can.
    const target = round({ clock: 100, multiplexers: { 2: { delay: 0.6, area: 0 } } });
    expect((await bind(ring, binder, { target })).units).toBe(binder === "first-fit-binder" ? 4 : 3);
  });

  it("shares only where the clock has time for the multiplexer", async () => {
    // A shifter takes 2.1 ns, a multiplexer 0.6, and the overhead 1.2.
    const shifts = scheduled({ a: 32, b: 32 }, [
      ["%x: i32 = shl %a, %b", print("x")],
      ["%y: i32 = shl %b, %a", print("y")],
    ]);
    expect((await bind(shifts, binder, { target: round({ clock: 3.8 }) })).units).toBe(2);
    // The first-fit binder shares only what the scheduler expected to be shared.
    const { units } = await bind(shifts, binder, { target: round({ clock: 3.9 }) });
    expect(units).toBe(binder === "first-fit-binder" ? 2 : 1);
  });

  it("follows pins", async () => {
    const { onUnits } = await bind(ring, binder, { target: round(), pins: { units: { add5: ["%w", "z"] } } });
    expect(onUnits.add5).toBe("w z");
  });
});

describe("pins", () => {
  const text = scheduled({ a: 32, b: 32 }, [
    ["%w: i32 = add %a, %b", "%x: i32 = sub %w, %b"],
    ["%y: i32 = sub %a, %x", "%z: i32 = add %y, %w", "%v: i32 = add %a, %x", print("z", "v")],
  ]);

  it("name operations by their lines", async () => {
    const line = text.split("\n").findIndex((it) => it.startsWith("%v")) + 1;
    const pins = { units: { add7: [`@f f.ir:${line}`] } };
    expect((await bind(text, "coloring-binder", { target: round(), pins })).onUnits.add7).toContain("v");
  });

  it.each([
    [{ units: { add0: ["z", "v"] } }, {}, /pins.json:6:4: "%v: .* cannot be on add0: something else there needs it/],
    [{ registers: { r0: ["w", "x"] } }, {}, /%x cannot be on r0: something else there needs it/],
    [{ units: { add0: ["w", "z"], sub0: ["x", "y"] } }, {}, /would close a combinational loop/],
    [{ units: { add0: ["w", "z"] } }, { clock: 5 }, /a path would miss the clock/],
    [{ units: { add0: ["w"], add1: ["w"] } }, {}, /is already bound to add0/],
    [{ units: { add3: ["w"] } }, { units: { add: 3 } }, /there is no add3: add has a limit of 3/],
    [{ units: { mul0: ["w"] } }, {}, /"w" names no operation that mul0 can run/],
    [{ registers: { r0: ["z"] } }, {}, /"z" names no value that needs a register/],
    [{ units: { add: ["w"] } }, {}, /"add" is no name like mul0/],
    [{ unit: {} }, {}, /did you mean "units"/],
    [{ version: 2 }, {}, /a later version needs a later Wavestep/],
  ])("refuse %j", async (pins, changes, message) => {
    await expect(bind(text, "coloring-binder", { target: round(changes), pins })).rejects.toThrow(message);
  });
});

it("leaves it to the checker to name the fault of a binder that merges everything", async () => {
  const reckless = defineBinder({
    name: "reckless",
    summary: "Merges everything.",
    bind(pools, datapath) {
      for (const [host, ...guests] of pools.map((pool) => datapath.groupsOf(pool)))
        for (const guest of guests) datapath.merge(host, guest);
    },
  });
  const text = scheduled({ a: 8 }, [["%x: i8 = add %a, %a", "%y: i8 = add %x, %a", print("y")]]);
  await expect(
    synthesise(parseIr(text, "f.ir"), await configure({ plugins: [reckless], binder: "reckless" })),
  ).rejects.toThrow(/"reckless" made an illegal binding: .* both need unit 0 of add in state s1/);
});
