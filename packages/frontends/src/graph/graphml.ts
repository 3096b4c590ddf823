import { existsSync } from "node:fs";
import { demand, groupBy, JsonInput, limits, NameScope, readTextFile, suggest, type Location } from "@wavestep/ir";
import { z } from "zod";
import { checkedFields, numberOr } from "./fields.js";
import { edgeSchema, nodeSchema, type Graph, type GraphEdge, type GraphNode } from "./graph.js";
import { readXml, type Element } from "./xml.js";

const resourceSchema = z.object({
  name: z.string(),
  latency: z.int().nonnegative().max(limits.latency),
  limit: z.int().min(-1).default(-1),
  blockingTime: z.int().nonnegative().max(limits.latency).default(1),
});

type Resource = z.output<typeof resourceSchema>;

/**
 * A node that `uses_resource` is timed by the resource model beside the file, as in HatScheT: that of `X.graphml` is
 * `XRM.xml`. Any other node has the same data as in DOT.
 */
export function graphFromGraphml(text: string, file: string): Graph {
  const root = readXml(text, file);
  const [graph, another] = root.children("graph");
  demand(root.tag === "graphml" && graph !== undefined, "this file has no <graph> in a <graphml>", root.location);
  demand(!another, "a file may hold only one graph", another?.location);
  const keys = root.children("key");
  const [nodes = [], edges = []] = ["node", "edge"].map((tag) =>
    graph.children(tag).map((element) => ({ element, data: dataOf(element, keys) })),
  );
  const [first] = nodes.filter(({ data }) => data.uses_resource !== undefined);
  const resources = first ? readResources(file.replace(/\.\w+$/, "RM.xml"), first.element.location) : undefined;

  // A name that several nodes have gets each one's id after it.
  const namesakes = groupBy(nodes, ({ data }) => data.name);
  const [names, scope] = [new Map<string | undefined, string>(), new NameScope(".")];
  const nodeOf = ({ element: { attributes, location }, data }: { element: Element; data: Data }): GraphNode => {
    demand(attributes.id !== undefined && !names.has(attributes.id), "each node needs an id of its own", location);
    const {
      name: own = attributes.id,
      uses_resource: used,
      operation = data.op ?? data.opcode ?? data.type ?? data.label,
    } = data;
    const name = scope.claim((namesakes.get(own)?.length ?? 0) > 1 ? `${own}.${attributes.id}` : own);
    names.set(attributes.id, name);
    if (used === undefined || !resources) {
      const given = { name, operation: operation ?? own, unit: data.unit, memory: data.memory };
      return checkedFields(nodeSchema, data, given, `the node ${name}`, location);
    }
    const resource = resources.get(used);
    demand(resource !== undefined, `there is no resource "${used}"; ${suggest(used, resources.keys())}`, location);
    const [{ latency }, interval] = [resource, Math.max(1, resource.blockingTime)];
    const unit = resource.limit < 0 ? undefined : used;
    return {
      name,
      operation: used,
      unit,
      latency,
      interval,
      duration: Math.max(latency, unit ? interval : 0),
      location,
    };
  };
  const read = nodes.map(nodeOf);
  const latencies = new Map(read.map(({ name, latency = 0 }) => [name, latency]));

  const edgeOf = ({ element: { attributes, location }, data }: { element: Element; data: Data }): GraphEdge => {
    const [from = "", to] = [attributes.source, attributes.target].map((id) => {
      demand(names.has(id), `there is no node with the id "${id ?? ""}"`, location);
      return names.get(id);
    });
    const delay = new JsonInput(numberOr(data.delay ?? "0"), () => location).as(
      z.int().nonnegative(),
      "the delay of this edge",
    );
    const min = delay > 0 ? { min: delay + (latencies.get(from) ?? 0) } : {};
    return checkedFields(edgeSchema, data, { from, to, kind: data.kind, ...min }, "this edge", location);
  };
  const used = new Set(read.map(({ unit }) => unit));
  const units = Object.fromEntries(
    [...(resources?.values() ?? [])].flatMap(({ name, limit }) => (used.has(name) ? [[name, limit]] : [])),
  );
  return {
    name: graph.attributes.id || undefined,
    isLoop: resources !== undefined,
    units,
    nodes: read,
    edges: edges.map(edgeOf),
  };
}

type Data = Readonly<Record<string, string | undefined>>;

/** An element's data, by the names that the file's keys give them, and with those keys' defaults. */
function dataOf(element: Element, declared: readonly Element[]): Data {
  const keys = declared.filter(({ attributes }) => [element.tag, "all"].includes(attributes.for ?? "all"));
  const nameOf = (id = ""): string =>
    keys.find(({ attributes }) => attributes.id === id)?.attributes["attr.name"] ?? id;
  return Object.fromEntries([
    ...keys.flatMap((key) => key.children("default").map(({ text }) => [nameOf(key.attributes.id), text])),
    ...element.children("data").map(({ attributes, text }) => [nameOf(attributes.key), text]),
  ]);
}

function readResources(file: string, user: Location): Map<string, Resource> {
  demand(existsSync(file), `this node uses a resource, but there is no resource model ${file}`, user);
  const root = readXml(readTextFile(file), file);
  const elements = [root, ...root.children("Resources")].flatMap((parent) => parent.children("Resource"));
  const resources = elements.map(({ attributes, location }) =>
    checkedFields(resourceSchema, attributes, { name: attributes.name }, "this resource", location),
  );
  return new Map(resources.map((resource) => [resource.name, resource]));
}
