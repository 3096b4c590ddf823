// Times a scheduler on a random graph of a given size: by itself, and with the problem built, bounded and checked.
import { parseArgs } from "node:util";
import { isGraphScheduler } from "@wavestep/schedulers";
import { JsonInput } from "@wavestep/ir";
import { configure, scheduleGraph, type Graph } from "wavestep";

const { values } = parseArgs({
  options: { operations: { type: "string", default: "100000" }, scheduler: { type: "string", default: "list" } },
});

/** Each operation uses two of the thousand before it, and one in four multiplies. */
function randomGraph(size: number): Graph {
  let state = 1;
  const below = (bound: number): number => (state = (state * 48271) % 2147483647) % bound;
  const nodes = Array.from({ length: size }, (_, index) => ({
    name: `${index}`,
    operation: below(4) === 0 ? "mul" : "add",
  }));
  const operand = (to: number): { from: string; to: string } => ({
    from: `${to - 1 - below(Math.min(to, 1000))}`,
    to: `${to}`,
  });
  return { nodes, edges: nodes.flatMap((_, index) => (index > 0 ? [operand(index), operand(index)] : [])) };
}

async function timed<T>(what: string, work: () => T | Promise<T>): Promise<T> {
  const started = performance.now();
  const result = await work();
  console.log(`${what}: ${((performance.now() - started) / 1000).toFixed(2)} s`);
  return result;
}

const graph = randomGraph(Number(values.operations));
const settings = { scheduler: values.scheduler, units: { mul: 8, alu: 12 }, latency: { mul: 2 } };
const { problem, latency, lowerBound } = await timed("from the graph to a checked result", () =>
  scheduleGraph(graph, settings),
);
const { registry, pipeline } = await configure();
const pass = registry.get(values.scheduler);
if (isGraphScheduler(pass)) {
  const unused = (): never => process.exit(1);
  const solver = pass.solver(new JsonInput({}), {
    target: pipeline.target,
    analyse: unused,
    invalidate: (): void => undefined,
    note: console.log,
    figure: unused,
    warn: unused,
    delegate: unused,
  });
  await timed("the scheduler alone", () => solver.solve(problem));
}
console.log(`${latency} steps, lower bound ${lowerBound}`);
