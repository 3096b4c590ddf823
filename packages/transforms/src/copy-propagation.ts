import {
  entrancesOf,
  groupBy,
  OperandKeys,
  orderBlocks,
  present,
  removeParameters,
  replaceUses,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

/**
 * In SSA form the only copies are block parameters. This finds those that always equal another operand, even if they
 * only pass it round among themselves, and those of one block that always equal each other.
 */
export const copyPropagation = defineTransform({
  name: "copy-propagation",
  summary: "Removes the parameters that only copy another value.",
  run: (module) =>
    module.processes.filter((process) => [orderBlocks(process), removeCopies(process)].includes(true)).length > 0,
});

/**
 * Optimistic value numbering in reverse postorder (Simpson 1996), of parameters alone. At first what a loop passes back
 * is not known, and counts as equal to anything.
 */
function removeCopies(process: Process): boolean {
  const [entrances, keys] = [entrancesOf(process), new OperandKeys()];
  const blocks = process.blocks.slice(1).filter(({ parameters }) => parameters.length > 0);
  const open = new Set<Operand>(blocks.flatMap(({ parameters }) => parameters));
  const leaders = new Map<Operand, Operand>();
  const leaderOf = (operand: Operand): Operand | undefined => (open.has(operand) ? leaders.get(operand) : operand);

  for (let changed = true; changed;) {
    changed = false;
    for (const block of blocks) {
      const rows = block.parameters.map((parameter, index) => ({
        parameter,
        given: present(entrances.get(block)).flatMap((edge) => leaderOf(present(edge.arguments[index])) ?? []),
      }));
      const alike = groupBy(rows, ({ given }) => given.map((it) => keys.of(it)).join());
      for (const group of alike.values()) {
        const { parameter: first, given } = present(group[0]);
        const leader = new Set(given.map((it) => keys.of(it))).size === 1 ? present(given[0]) : first;
        for (const { parameter } of group) {
          changed ||= keys.of(leader) !== (leaders.has(parameter) && keys.of(present(leaders.get(parameter))));
          leaders.set(parameter, leader);
        }
      }
    }
  }
  const copies = new Map([...leaders].filter(([parameter, leader]) => parameter !== leader));
  replaceUses(process, copies);
  return removeParameters(process, (parameter) => copies.has(parameter));
}
