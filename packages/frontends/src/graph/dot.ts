import { digraph, JsonInput, quoteDot, suggest, WavestepError } from "@wavestep/ir";
import { parseDot, type DotNode } from "./dot-syntax.js";
import { checkedFields, numberOr } from "./fields.js";
import { edgeSchema, nodeSchema, settingsSchema, type Graph, type GraphNode } from "./graph.js";

/** A node's operation is its `operation`, `op`, `opcode` or `type`; or else its label; or else its name. */
export function graphFromDot(text: string, file: string): Graph {
  const { name, attributes, places, nodes, edges } = parseDot(text, file);
  const stating = nodes.filter((node) => statedOperation(node) !== undefined).map((node) => node.name);
  const setting = (key: string, parse: (text: string) => unknown): object =>
    attributes[key] ? { [key]: parse(attributes[key]) } : {};
  const settings = {
    name,
    ...setting("deadline", numberOr),
    ...setting("units", tableOf),
    ...setting("costs", tableOf),
  };
  return {
    ...new JsonInput(settings, ([key]) => places.get(`${key}`)).as(settingsSchema, "the graph"),
    places: { units: places.get("units"), costs: places.get("costs") },
    nodes: nodes.map((node) => nodeOf(node, stating)),
    edges: edges.map(({ from, to, ...edge }) => {
      const given = { from: from.name, to: to.name, kind: edge.attributes.kind?.toLowerCase() };
      return checkedFields(edgeSchema, edge.attributes, given, "this edge", edge.location);
    }),
  };
}

function statedOperation({ attributes: { operation, op, opcode, type, label } }: DotNode): string | undefined {
  return operation ?? op ?? opcode ?? type ?? (label === "\\N" ? undefined : label);
}

/** Where other nodes state their operations, one that appears only in an edge is more likely a slip than a new node. */
function nodeOf(node: DotNode, stating: readonly string[]): GraphNode {
  const { name, attributes, location, isDeclared } = node;
  const operation = statedOperation(node);
  if (operation === undefined && !isDeclared && stating.length > 0) {
    throw new WavestepError(
      `there is no node "${name}"; ${suggest(name, stating)} (An input is declared with [op=source].)`,
      location,
    );
  }
  const { unit, memory } = attributes;
  return checkedFields(
    nodeSchema,
    attributes,
    { name, operation: operation ?? name, unit, memory },
    `the node ${name}`,
    location,
  );
}

function tableOf(list: string): Record<string, number | string> {
  const pairs = list.split(",").map((item) => item.split("="));
  return Object.fromEntries(pairs.map(([key = "", value = ""]) => [key.trim(), numberOr(value)]));
}

/** The form that `graphFromDot` reads back. */
export function graphToDot({ name = "graph", deadline, units, costs, nodes, edges }: Graph): string {
  const list = (attributes: object): string => {
    const given = Object.entries(attributes).filter(
      ([key, value]) => key !== "location" && value !== undefined && value !== "",
    );
    return given.length > 0
      ? ` [${given.map(([key, value]) => `${key}=${typeof value === "string" ? quoteDot(value) : value}`).join(", ")}]`
      : "";
  };
  const joined = (table: object = {}): string =>
    Object.entries(table)
      .map((entry) => entry.join("="))
      .join(",");
  const settings = list({ deadline, units: joined(units), costs: joined(costs) });
  const lines = [
    ...(settings ? [`graph${settings}`] : []),
    ...nodes.map(({ name: node, width, ...rest }) => quoteDot(node) + list({ ...rest, bits: width })),
    ...edges.map(({ from, to, ...rest }) => `${quoteDot(from)} -> ${quoteDot(to)}${list(rest)}`),
  ];
  return digraph(name, lines);
}
