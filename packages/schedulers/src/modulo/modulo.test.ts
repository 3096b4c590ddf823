import fc from "fast-check";
import { expect, it } from "vitest";
import { scheduleGraph } from "wavestep";

const timed = (name, latency, unit, interval = 1) => ({
  name,
  operation: "op",
  unit,
  latency,
  interval,
  duration: Math.max(latency, interval),
});

const loops = fc
  .tuple(
    fc.array(
      fc.tuple(fc.integer({ min: 1, max: 3 }), fc.constantFrom("a", "a", "b", undefined), fc.constantFrom(1, 1, 2)),
      { minLength: 3, maxLength: 5 },
    ),
    fc.array(fc.tuple(fc.nat(59), fc.nat(59), fc.integer({ min: 1, max: 2 })), {
      minLength: 4,
      maxLength: 9,
      size: "max",
    }),
    fc.integer({ min: 1, max: 2 }),
  )
  .map(([nodes, edges, limit]) => ({
    units: Object.fromEntries(nodes.flatMap(([, unit]) => (unit ? [[unit, unit === "a" ? 1 : limit]] : []))),
    nodes: nodes.map(([latency, unit, interval], index) => timed(`${index}`, latency, unit, interval)),
    edges: edges.map(([a, b, distance]) => {
      const [from, to] = [a % nodes.length, b % nodes.length];
      return { from: `${from}`, to: `${to}`, distance: from < to ? 0 : distance };
    }),
  }));

/** Tries every choice of rows. It has a schedule if the stages that its dependences need stop growing. */
function isFeasible({ nodes, edges, units }, interval) {
  return Array.from({ length: interval ** (nodes.length - 1) }).some((_, choice) => {
    const rows = nodes.map((_node, index) => Math.floor(choice / interval ** index) % interval);
    const slots = nodes.flatMap(({ unit, interval: busy }, index) =>
      Array.from({ length: unit ? busy : 0 }, (_slot, age) => `${unit}${(rows[index] + age) % interval}`),
    );
    if (slots.some((slot) => slots.filter((other) => other === slot).length > units[slot[0]])) return false;
    const stages = nodes.map(() => 0);
    const needed = ({ from, to, distance }) =>
      stages[from] + Math.ceil((rows[from] + nodes[from].latency - rows[to]) / interval) - distance;
    for (let round = 0; round < nodes.length; round++)
      for (const edge of edges) stages[edge.to] = Math.max(stages[edge.to], needed(edge));
    return edges.every((edge) => stages[edge.to] >= needed(edge));
  });
}

it("modulo-ilp proves the interval that brute force finds, and modulo is legal and no better", async () => {
  let [aboveBound, beaten] = [0, 0];
  for (const graph of fc.sample(loops, { seed: 6, numRuns: 200 })) {
    const [heuristic, exact] = [
      await scheduleGraph(graph, { scheduler: "modulo" }),
      await scheduleGraph(graph, { scheduler: "modulo-ilp" }),
    ];
    let least = 1;
    while (!isFeasible(graph, least)) least++;
    expect([exact.interval, exact.optimal]).toEqual([least, true]);
    expect(heuristic.interval).toBeGreaterThanOrEqual(least);
    expect(heuristic.repetition.lowerBound).toBeLessThanOrEqual(least);
    aboveBound += Number(least > heuristic.repetition.lowerBound);
    beaten += Number(least < heuristic.interval);
  }
  expect(Math.min(aboveBound, beaten)).toBeGreaterThan(0);
});

it("two users of one unit that a recurrence pins to one step cost a step that neither bound shows", async () => {
  const graph = {
    units: { a: 1 },
    nodes: [timed("head", 1), timed("left", 1, "a"), timed("right", 1, "a")],
    edges: ["left", "right"].flatMap((name) => [
      { from: "head", to: name },
      { from: name, to: "head", distance: 1 },
    ]),
  };
  expect(await scheduleGraph(graph, { scheduler: "modulo" })).toMatchObject({
    interval: 3,
    optimal: false,
    repetition: { lowerBound: 2 },
  });
  expect(await scheduleGraph(graph, { scheduler: "modulo-ilp" })).toMatchObject({
    interval: 3,
    optimal: true,
    objective: "interval",
  });
});
