import {
  formatLocation,
  groupBy,
  operationsOf,
  present,
  quoteDot,
  sum,
  table,
  UnitLibrary,
  type Operation,
} from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { z } from "zod";
import { exclusionOptions, mutualExclusion, type Exclusion } from "../exclusion/index.js";
import { guards } from "../guards/index.js";
import { byProcess } from "./by-process.js";
import { counted, inexactNote, Wording } from "./wording.js";

export const mutualExclusionView = defineView({
  name: "mutual-exclusion",
  summary: "Lists the pairs of operations that could share a unit, since they are never both needed.",
  takes: "behaviour",
  options: exclusionOptions.extend({
    limit: z.int().nonnegative().default(1000).describe("The most pairs to list for each process. All are counted."),
  }),
  async show(module, { limit, ...options }, { target, analyse }) {
    const [exclusion, library] = [await analyse(mutualExclusion, module, options), new UnitLibrary(target, module)];
    const controls = analyse(guards, module, { nodes: options.nodes });
    return byProcess(module, (process, prefix) => {
      const [wording, testsBefore] = [new Wording(present(controls.get(process)).region), exclusion.tests];
      const kindOf = (operation: Operation): string | undefined => library.timing(operation).resource?.name;
      const onUnits = operationsOf(process).filter((it) => kindOf(it) !== undefined);
      const work = onUnits.filter((it) => exclusion.mayBeNeeded(it));
      const byKind = [...groupBy(work, kindOf)].map(([kind, alike]) => ({
        kind,
        alike,
        ...pairsAmong(alike, exclusion, limit),
      }));

      const ids = new Map(work.map((operation, id) => [operation, id]));
      const operations = work.map((it, id) => ({
        id,
        kind: kindOf(it),
        expression: wording.operation(it),
        ...it.location,
      }));
      const pairs = byKind
        .flatMap((it) => it.pairs)
        .slice(0, limit)
        .map((pair) => pair.map((it) => present(ids.get(it))));
      const kinds = byKind.map(({ kind, alike, count }) => ({ kind, operations: alike.length, exclusive: count }));
      const [count, tests, { exact }] = [
        sum(kinds, ({ exclusive }) => exclusive),
        exclusion.tests - testsBefore,
        exclusion,
      ];
      const cells = (id: number): string[] => [
        formatLocation(present(operations[id])),
        present(operations[id]).expression,
      ];
      const summary = kinds.map((it) => [
        it.kind,
        counted(it.operations, "operation"),
        `${it.exclusive} of ${counted((it.operations * (it.operations - 1)) / 2, "pair")}`,
      ]);
      return {
        text:
          `${process.name}: ${counted(count, "exclusive pair")} by the method ${options.method}, after ${counted(tests, "test")}\n` +
          `${table(summary)}${pairs.length > 0 ? "\n" : ""}${table(pairs.map((pair) => pair.flatMap(cells)))}` +
          `${count > pairs.length ? `  and ${counted(count - pairs.length, "more pair")}\n` : ""}${exact ? "" : inexactNote}`,
        data: {
          method: options.method,
          exact,
          count,
          tests,
          unneeded: onUnits.length - work.length,
          kinds,
          operations,
          pairs,
        },
        drawing: [
          ...[...new Set(pairs.flat())].map(
            (id) => `${prefix}${id} [label=${quoteDot(`${operations[id]?.expression}\nline ${operations[id]?.line}`)}]`,
          ),
          ...pairs.map(([a, b]) => `${prefix}${a} -> ${prefix}${b} [dir=none]`),
        ],
      };
    });
  },
});

function pairsAmong(
  operations: readonly Operation[],
  exclusion: Exclusion,
  limit: number,
): { count: number; pairs: Operation[][] } {
  const pairs: Operation[][] = [];
  let count = 0;
  for (const [index, a] of operations.entries()) {
    for (const b of operations.slice(index + 1))
      if (exclusion.areExclusive(a, b) && count++ < limit) pairs.push([a, b]);
  }
  return { count, pairs };
}
