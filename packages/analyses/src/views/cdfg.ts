import { counted, formatLocation, groupBy, namedBy, present, quoteDot, table, type Location } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { cdfg, type CdfgEdge, type CdfgNode } from "../cdfg.js";
import { withinBudget } from "../guards/guards.js";
import { guardOptions, guards } from "../guards/index.js";
import { byProcess } from "./by-process.js";
import { inexactNote, Wording } from "./wording.js";

const shapes: Record<CdfgNode["kind"], string> = {
  operation: "ellipse",
  parameter: "invtriangle",
  return: "house",
  guard: "box",
};
const styles: Record<CdfgEdge["kind"], string> = {
  data: "style=solid",
  control: 'style=dashed, color="#888888"',
  order: 'style=dotted, color="#0055cc"',
  carried: 'color="#cc0000", constraint=false',
};

export const cdfgView = defineView({
  name: "cdfg",
  summary: "Shows the conditional dependency graph, with its data, control, memory-order and loop-carried edges.",
  takes: "behaviour",
  options: guardOptions,
  show(module, options, { analyse }) {
    const [graphs, controls] = [analyse(cdfg, module, options), analyse(guards, module, options)];
    return byProcess(module, (process, prefix) => {
      const { graph, guards: known } = present(graphs.get(process));
      const wording = new Wording(present(controls.get(process)).region);
      const describe = (node: CdfgNode): { label: string } & Partial<Location> => {
        if (node.kind === "guard")
          return { label: withinBudget(() => wording.formula(present(known), node.formula)) ?? "a guard" };
        if (node.kind === "parameter") return { label: node.value.name, ...node.block.location };
        if (node.kind === "return") return { label: "return", ...node.block.terminator.location };
        const { opcode, result, location } = node.operation;
        return { label: [opcode, namedBy(node.operation)?.name ?? result?.name ?? []].flat().join(" "), ...location };
      };
      const nodes = graph.mapNodes((id, node) => ({ id: Number(id), kind: node.kind, ...describe(node) }));
      const edges = graph.mapEdges((_, { kind }, from, to) => ({ from: Number(from), to: Number(to), kind }));
      const entering = groupBy(edges, ({ to }) => to);
      const rows = nodes.map(({ id, kind, label, file, line = 0, column = 0 }) => {
        const byKind = [...groupBy(entering.get(id) ?? [], (edge) => edge.kind)];
        const sources = byKind.map(([edgeKind, alike]) => `${edgeKind} ${alike.map(({ from }) => from).join(" ")}`);
        return [
          `${id}`,
          kind,
          label,
          file === undefined ? "" : formatLocation({ file, line, column }),
          sources.join("; "),
        ];
      });
      const heading = `${process.name}: ${counted(nodes.length, "node")} and ${counted(edges.length, "edge")}\n`;
      return {
        text: `${heading}${table([["node", "kind", "", "source", "depends on"], ...rows])}${known ? "" : inexactNote}`,
        data: { exact: known !== undefined, nodes, edges },
        drawing: [
          ...nodes.map(
            ({ id, kind, label, line }) =>
              `${prefix}${id} [shape=${shapes[kind]}, label=${quoteDot(line ? `${label}\nline ${line}` : label)}]`,
          ),
          ...edges.map(({ from, to, kind }) => `${prefix}${from} -> ${prefix}${to} [${styles[kind]}]`),
        ],
      };
    });
  },
});
