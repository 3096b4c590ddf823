import {
  counted,
  formatLocation,
  groupBy,
  hasSideEffect,
  present,
  quoteDot,
  table,
  UnitLibrary,
  type Process,
} from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { withinBudget } from "../guards/guards.js";
import { guardOptions, guards, type ProcessGuards } from "../guards/index.js";
import { byProcess, type ProcessFindings } from "./by-process.js";
import { inexactNote, Wording } from "./wording.js";

export const guardsView = defineView({
  name: "guards",
  summary: "Shows the guard hierarchy: when each block runs, and when each operation is needed.",
  takes: "behaviour",
  options: guardOptions,
  show(module, options, { target, analyse }) {
    const [controls, library] = [analyse(guards, module, options), new UnitLibrary(target, module)];
    return byProcess(module, (process, prefix) => {
      const known = present(controls.get(process)).guards;
      const none = {
        text: `${process.name}: no guards\n${inexactNote}`,
        data: { exact: false, conditions: [], guards: [] },
        drawing: [],
      };
      return (known && withinBudget(() => showHierarchy(process, known, library, prefix))) ?? none;
    });
  },
});

function showHierarchy({ name }: Process, known: ProcessGuards, library: UnitLibrary, prefix: string): ProcessFindings {
  const { region, logic } = known;
  const [wording, { nodes }] = [new Wording(region), known.hierarchy];
  const names = new Map(nodes.map((node, index) => [node, `H${index + 1}`]));
  const work = region.blocks
    .flatMap(({ operations }) => operations)
    .filter((it) => library.timing(it).resource || hasSideEffect(it));
  const [needs, runs] = [
    groupBy(work, (it) => known.usageOf(it)),
    groupBy(region.blocks, (block) => known.guardOf(block)),
  ];

  const conditions = logic.atoms.map((atom) => ({ expression: wording.operand(atom), ...wording.locationOf(atom) }));
  const entries = nodes.map((node) => ({
    name: present(names.get(node)),
    parent: (node.parent && names.get(node.parent)) ?? null,
    depth: node.depth,
    formula: wording.formula(known, node.formula),
    blocks: (runs.get(node.formula) ?? []).map((block) => ({ name: block.name, ...block.location })),
    operations: (needs.get(node.formula) ?? []).map((it) => ({
      opcode: it.opcode,
      expression: wording.operation(it),
      ...it.location,
    })),
  }));
  const rows = entries.map((it) => [
    `${"  ".repeat(it.depth)}${it.name}`,
    it.formula,
    linesOf(it.blocks),
    linesOf(it.operations),
  ]);
  return {
    text:
      `${name}: ${counted(entries.length, "guard")} on ${counted(conditions.length, "condition")}\n` +
      `${table(conditions.map((it) => [it.expression, formatLocation(it)]))}\n` +
      table([["guard", "holds when", "lines that start a block", "lines whose work is needed"], ...rows]),
    data: { exact: true, conditions, guards: entries },
    drawing: entries.flatMap((it) => [
      `${prefix}${it.name} [shape=box, label=${quoteDot(`${it.name}\n${it.formula}`)}]`,
      ...(it.parent === null ? [] : [`${prefix}${it.parent} -> ${prefix}${it.name}`]),
    ]),
  };
}

function linesOf(places: readonly { line: number }[]): string {
  return [...new Set(places.map(({ line }) => line))].sort((a, b) => a - b).join(", ");
}
