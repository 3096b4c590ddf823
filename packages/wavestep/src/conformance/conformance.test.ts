import { withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { readGraph, scheduleGraph } from "wavestep";
import { checkConformance } from "wavestep/testing";
import { run } from "../../test/commands.js";

it("shrinks a scheduler's fault to the two nodes that show it", () => {
  const greedy = `import { defineGraphScheduler } from "wavestep";
    export default defineGraphScheduler({ name: "greedy", summary: "",
      schedule: (problem) => ({ start: new Map(problem.tasks.map((task) => [task, problem.depth(task)])) }) });`;
  return withFiles({ "greedy.ts": greedy }, async (pathOf) => {
    const plugin = pathOf("greedy.ts");
    const { message } = await checkConformance(plugin, { seed: 45, output: pathOf("out") }).catch((error) => error);
    const [, file] = /wavestep schedule (\S+) --plugin/.exec(message);
    const graph = readGraph(file);
    expect([graph.nodes.length, graph.edges.length]).toEqual([2, 0]);
    await expect(scheduleGraph(graph, { plugins: [plugin], scheduler: "greedy" })).rejects.toThrow("the limit is 1");
  });
});

it("does not let a pass conform that refuses everything", async () => {
  expect(await run("conform", "external", "--count", "1")).toEqual({
    status: 1,
    out: expect.stringMatching(/passed none of the graphs\n +graphs +0 passed\n +1 refused, .* "path" or "command"/),
    error: "error: external does not conform\n",
  });
});

it.each([
  [["lst"], 1, /there is no pass "lst"; did you mean "list"/],
  [["./nowhere"], 1, /neither a file nor an installed package/],
  [["list", "--option", "priorty=path"], 1, /did you mean "priority"/],
  [["list", "--seed", "1.5"], 1, /seed/],
  [["list", "--case", "lost.ir"], 1, /lost.ir: no such file/],
  [["list", "--count", "0"], 2, /whole number above 0/],
])("refuses conform %j", async (words, status, message) => {
  expect(await run("conform", ...words)).toEqual({ status, out: "", error: expect.stringMatching(message) });
});
