import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { readGraph, scheduleGraph } from "wavestep";
import { distributionsOf } from "./force-directed/distribution.js";
import { peakCost, springs } from "./force-directed/forces.js";
import { framesOf, narrow } from "./force-directed/frames.js";
import { balance } from "./force-directed/under-deadline.js";
import { Placement } from "./local-search/placement.js";
import { possibleMoves } from "./rescheduling.js";

// The differential equation of Gajski et al. 1992, chapter 7. Steps count from 1 here, as in the book.
const hal = readGraph(fileURLToPath(new URL("../../../test-designs/graphs/hal.dot", import.meta.url)));
const bookUnits = { mul: 2, add: 1, sub: 1, cmp: 1 };

const run = (scheduler, schedulerOptions = {}, units = {}) =>
  scheduleGraph(hal, { scheduler, schedulerOptions, units });
const stepsOf = ({ problem, start }) =>
  hal.nodes.map(({ name }) => start.get(problem.tasks.find((task) => task.name === name)) + 1);
const unitsOf = ({ units }) => Object.fromEntries([...units].map(([{ name }, count]) => [name, count]));

describe("as soon and as late as possible (§7.2)", () => {
  it("ASAP needs four multipliers", async () => {
    const result = await run("asap");
    expect(stepsOf(result)).toEqual([1, 1, 1, 1, 2, 2, 3, 4, 2, 1, 2]);
    expect(unitsOf(result)).toEqual({ ...bookUnits, mul: 4 });
  });

  it("ALAP needs two", async () => {
    const result = await run("alap", { deadline: 4 });
    expect(stepsOf(result)).toEqual([1, 1, 2, 3, 2, 3, 3, 4, 4, 3, 4]);
    expect(unitsOf(result)).toEqual(bookUnits);
    expect(stepsOf(await run("alap", { deadline: 6 }))).toEqual(stepsOf(result).map((step) => step + 2));
  });
});

it("the integer program costs 7 in four steps (§7.2.1)", async () => {
  const result = await run("ilp", { deadline: 4 });
  expect(result).toMatchObject({ cost: 7, objective: "cost", optimal: true });
  expect(unitsOf(result)).toEqual(bookUnits);
  expect(stepsOf(result).slice(0, 9)).toEqual([1, 1, 2, 3, 2, 3, 3, 4, 4]);
});

describe("force-directed scheduling (§7.2.1)", () => {
  const frames = async () => framesOf((await run("asap")).problem, 4);
  const named = (all, name) => all.find(({ task }) => task.name === name);
  const graphs = (all) =>
    Object.fromEntries([...distributionsOf(all)].map(([{ name }, it]) => [name, [...it.levels()].slice(0, 4)]));
  const near = (...numbers) => numbers.map((number) => expect.closeTo(number, 9));

  it("starts from the book's distributions", async () => {
    expect(graphs(await frames())).toEqual({
      mul: near(17 / 6, 7 / 3, 5 / 6, 0),
      add: near(1 / 3, 2 / 3, 2 / 3, 1 / 3),
      sub: near(0, 0, 1, 1),
      cmp: near(0, 1 / 3, 1 / 3, 1 / 3),
    });
  });

  it("lowers the peak to 2.33 by putting o3 in step 2, which forces o6", async () => {
    const all = await frames();
    narrow(named(all, "o3"), 1, 1);
    expect(graphs(all).mul).toEqual(near(7 / 3, 7 / 3, 4 / 3, 0));
    expect(named(all, "o6")).toMatchObject({ earliest: 2, latest: 2 });
  });

  it("makes that decision first, and ends at a cost of 7", async () => {
    const decisions = balance(await frames(), peakCost).map(({ task, step, force }) => [task.name, step + 1, -force]);
    expect(decisions).toEqual([
      ["o3", 2, ...near(1)],
      ["o4", 3, ...near(1 / 3)],
      ["o10", 1, ...near(0)],
      ["o11", 2, ...near(-2 / 3)],
    ]);
    expect((await run("force-directed", { deadline: 4, forces: "book" })).cost).toBe(7);
  });

  it("sums the springs of an operation and of its successor", async () => {
    const all = await frames();
    // A multiplier costs 2. Moving half of o3 from step 1 to 2 gives (7/3 - 17/6) / 2, and of o6 from 2 to 3 gives
    // (5/6 - 7/3) / 2. The look-ahead adds a third of two squared halves to each.
    expect(springs(all)(named(all, "o3"))(1, 1)).toBeCloseTo(2 * (-1 / 4 - 3 / 4 + 2 / 6), 9);
    expect((await run("force-directed", { deadline: 4 })).cost).toBe(7);
  });

  it.each(["paulin-knight", "book"])("with %s forces, meets the limits in four steps", async (forces) => {
    expect((await run("force-directed", { forces }, bookUnits)).latency).toBe(4);
  });
});

describe("list scheduling (§7.2.2)", () => {
  const expected = [1, 1, 2, 3, 2, 3, 3, 4, 4, 1, 2];

  it("by mobility takes o1, o2 and o10 first, and four steps in all", async () => {
    expect(stepsOf(await run("list", { priority: "mobility" }, bookUnits))).toEqual(expected);
  });

  it("from a static list gives the same", async () => {
    const result = await run("static-list", {}, bookUnits);
    const order = result.problem.byUrgency().map(({ name }) => name);
    expect([order.slice(0, 4), order.slice(-3)]).toEqual([
      ["o1", "o2", "o3", "o5"],
      ["o9", "o11", "o8"],
    ]);
    expect(stepsOf(result)).toEqual(expected);
  });
});

describe("rescheduling (§7.2.1)", () => {
  it("has five moves from ASAP, none of which gains", async () => {
    const asap = await run("asap");
    const placement = new Placement(asap.problem, asap, 4);
    const moves = [...possibleMoves(placement, placement.slots)].map(([slot, step]) => {
      const from = slot.start;
      placement.move(slot, step);
      const { cost } = placement;
      placement.move(slot, from);
      return [slot.task.name, step + 1, cost];
    });
    expect(moves).toEqual([
      ["o6", 3, 11],
      ["o9", 3, 11],
      ["o9", 4, 11],
      ["o11", 3, 11],
      ["o11", 4, 11],
    ]);
  });

  it.each(["rescheduling", "annealing"])("%s still gets from there to a cost of 7", async (scheduler) => {
    expect((await run(scheduler, { deadline: 4 })).cost).toBe(7);
  });
});
