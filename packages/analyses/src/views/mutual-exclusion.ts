import {
  counted,
  formatLocation,
  groupBy,
  operationsOf,
  present,
  quoteDot,
  sum,
  table,
  UnitLibrary,
  type Location,
  type Process,
} from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { z } from "zod";
import { exclusionOptions, mutualExclusion, type Exclusion } from "../exclusion/index.js";
import { guards } from "../guards/index.js";
import { byProcess } from "./by-process.js";
import { inexactNote, Wording } from "./wording.js";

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
      const found = survey(process, exclusion, library, new Wording(present(controls.get(process)).region), limit);
      return {
        text: textOf(process, options.method, found),
        data: { method: options.method, ...found },
        drawing: drawingOf(found, prefix),
      };
    });
  },
});

interface Survey {
  readonly exact: boolean;
  readonly count: number;
  readonly tests: number;
  readonly unneeded: number;
  readonly kinds: readonly { kind: string; operations: number; exclusive: number }[];
  readonly operations: readonly ({ id: number; kind: string; expression: string } & Location)[];
  /** By their ids. */
  readonly pairs: readonly (readonly number[])[];
}

function survey(process: Process, exclusion: Exclusion, library: UnitLibrary, wording: Wording, limit: number): Survey {
  const testsBefore = exclusion.tests;
  const onUnits = operationsOf(process).filter((operation) => library.timing(operation).resource);
  const work = onUnits
    .filter((operation) => exclusion.mayBeNeeded(operation))
    .map((operation, id) => ({ operation, id, kind: present(library.timing(operation).resource).name }));

  const pairs: number[][] = [];
  const kinds = [...groupBy(work, ({ kind }) => kind)].map(([kind, alike]) => {
    let exclusive = 0;
    for (const [index, a] of alike.entries()) {
      const partners = alike.slice(index + 1).filter((b) => exclusion.areExclusive(a.operation, b.operation));
      exclusive += partners.length;
      pairs.push(...partners.slice(0, limit - pairs.length).map((b) => [a.id, b.id]));
    }
    return { kind, operations: alike.length, exclusive };
  });
  return {
    exact: exclusion.exact,
    count: sum(kinds, ({ exclusive }) => exclusive),
    tests: exclusion.tests - testsBefore,
    unneeded: onUnits.length - work.length,
    kinds,
    operations: work.map(({ operation, id, kind }) => ({
      id,
      kind,
      expression: wording.operation(operation),
      ...operation.location,
    })),
    pairs,
  };
}

function textOf(
  { name }: Process,
  method: string,
  { exact, count, tests, unneeded, kinds, operations, pairs }: Survey,
): string {
  const summary = kinds.map((it) => [
    it.kind,
    counted(it.operations, "operation"),
    `${it.exclusive} of ${counted((it.operations * (it.operations - 1)) / 2, "pair")}`,
  ]);
  const cells = (id: number): string[] => [formatLocation(present(operations[id])), present(operations[id]).expression];
  return [
    `${name}: ${counted(count, "exclusive pair")} by the method ${method}, after ${counted(tests, "test")}\n`,
    table(summary),
    unneeded > 0
      ? `  ${counted(unneeded, "operation")} left out as never needed; a global that nothing reads is no output\n`
      : "",
    pairs.length > 0 ? `\n${table(pairs.map((pair) => pair.flatMap(cells)))}` : "",
    count > pairs.length ? `  and ${counted(count - pairs.length, "more pair")}\n` : "",
    exact ? "" : inexactNote,
  ].join("");
}

function drawingOf({ operations, pairs }: Survey, prefix: string): string[] {
  const paired = new Set(pairs.flat());
  return [
    ...operations
      .filter(({ id }) => paired.has(id))
      .map(({ id, expression, line }) => `${prefix}${id} [label=${quoteDot(`${expression}\nline ${line}`)}]`),
    ...pairs.map(([a, b]) => `${prefix}${a} -> ${prefix}${b} [dir=none]`),
  ];
}
