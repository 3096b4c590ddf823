import { sspOf } from "@wavestep/schedulers";
import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { readGraph, scheduleGraph } from "wavestep";

const read = (files, instance) => withFiles(files, (pathOf) => readGraph(pathOf(Object.keys(files)[0]), instance));

describe("GraphML", () => {
  const node = (id, name, resource) =>
    `<node id="${id}"><data key="name">${name}</data><data key="uses_resource">${resource}</data></node>`;
  const edge = (from, to, distance, delay = 0) =>
    `<edge source="${from}" target="${to}"><data key="distance">${distance}</data><data key="delay">${delay}</data></edge>`;
  const graphml = (...parts) =>
    `<?xml version="1.0"?>\n<graphml><graph id="">\n${parts.join("\n")}\n</graph></graphml>`;
  const model = `<ModelInformation><Resources><Resource name="mul" latency="4" limit="1" blockingTime="1"/>
    <Resource name="add" latency="2" limit="-1"/></Resources></ModelInformation>`;
  const nodes = [node(1, "m", "mul"), node(2, "m", "mul"), node(3, "sum", "add")];

  it("is timed by its resource model, and scheduled as a loop", async () => {
    // The recurrence has 4 + 1 + 2 steps in 2 iterations.
    const graph = await read({
      "g.graphml": graphml(...nodes, edge(1, 3, 0, 1), edge(2, 3, 0), edge(3, 1, 2)),
      "gRM.xml": model,
    });
    expect(graph.nodes.map(({ name }) => name)).toEqual(["m.1", "m.2", "sum"]);
    expect(await scheduleGraph(graph)).toMatchObject({
      interval: 4,
      optimal: true,
      repetition: { bounds: { resource: 2, recurrence: 4 } },
    });
  });

  it("may name operations through keys instead", async () => {
    const text = `<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="d0" for="node" attr.name="op"><default>add</default></key>
      <graph><node id="a"><data key="d0">mul</data></node><node id="b"/><edge source="a" target="b"/></graph></graphml>`;
    expect((await scheduleGraph(await read({ "g.graphml": text }), { latency: { mul: 2 } })).latency).toBe(3);
  });

  it.each([
    [{ "g.graphml": graphml(...nodes) }, /g\.graphml:3:1: .*no resource model .*gRM\.xml/],
    [
      { "g.graphml": graphml(node(1, "a", "mull")), "gRM.xml": model },
      /:3:1: there is no resource "mull"; did you mean "mul"/,
    ],
    [{ "g.graphml": graphml(...nodes, edge(1, 9, 0)), "gRM.xml": model }, /:6:1: there is no node with the id "9"/],
    [{ "g.graphml": graphml(...nodes, edge(1, 2, -1)), "gRM.xml": model }, /:6:1: "distance" in this edge/],
    [{ "g.graphml": graphml("<node id=1>") }, /:3:\d+: this is not valid XML/],
  ])("bad input %# gets its place and cause", async (files, message) => {
    await expect(read(files)).rejects.toThrow(message);
  });
});

describe("SSP", () => {
  const body = (port, uses) => `graph {
      %0 = operation<${port}> @get(@put [dist<1>]) ${uses} [t<9>] // A stale solution.
      %1:2 = operation<${port}>() ${uses}
      %sum = operation<@Lib::@"add two">(%0, %1#1)
      operation<${port}> @put(%sum) ${uses}
    }`;
  const text = `ssp.library @Lib { operator_type @"add two" [latency<2>] }
    ssp.instance @types of "ModuloProblem" [II<7>] { library { operator_type @port [latency<1>, limit<1>] } ${body("@port", "")} }
    module { ssp.instance @resources of "ModuloProblem" {
      library { operator_type @access [latency<1>] } resource { resource_type @port [limit<1>, ii<2>] } ${body("@access", "uses[@port]")} } }
    ssp.instance @chains of "ChainingProblem" { graph { } }`;

  it.each([
    ["types", 4],
    ["resources", 6],
  ])("reads limits on %s", async (instance, interval) => {
    expect(await scheduleGraph(await read({ "g.mlir": text }, instance), { scheduler: "modulo-ilp" })).toMatchObject({
      interval,
      optimal: true,
    });
  });

  it("writes what it reads back with the same bounds", async () => {
    const dot = "digraph { a [op=mul]; b [op=add]; c [op=mul]; a -> b; a -> c [min=4]; c -> b; b -> a [distance=2] }";
    const result = await scheduleGraph(await read({ "g.dot": dot }), {
      scheduler: "modulo",
      units: { mul: 1 },
      latency: { mul: 2 },
      pipelined: ["mul"],
    });
    expect(sspOf(result)).toMatch(/^ssp\.instance @g of "ModuloProblem" \[II<4>\]/);
    const again = await scheduleGraph(await read({ "g.ssp": sspOf(result) }));
    expect(again).toMatchObject({
      interval: 4,
      bounds: { criticalPath: 7 },
      repetition: { bounds: { resource: 2, recurrence: 4 } },
    });
  });

  it.each([
    [text, undefined, /choose an instance with --block from types, resources, chains/],
    [text, "chains", /:\d+:5: a ChainingProblem cannot be read/],
    [text.replace("@put [dist", "@putt [dist"), "types", /:3:\d+: there is no operation @putt/],
    [text.slice(0, 150), undefined, /:2:\d+: expected/],
  ])("bad input %# gets its place and cause", async (contents, instance, message) => {
    await expect(read({ "g.mlir": contents }, instance)).rejects.toThrow(message);
  });
});
