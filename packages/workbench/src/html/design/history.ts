import {
  counted,
  groupBy,
  instancesOf,
  operationsOf,
  printDesign,
  sum,
  zip,
  type Design,
  type Form,
} from "@wavestep/ir";
import type { Pass, PassRecord } from "@wavestep/pass-manager";
import type { PassRun } from "../browser/design/data.js";
import { addition, difference } from "./difference.js";

interface Snapshot {
  readonly form: Form;
  readonly text: string;
  readonly size: string;
  /** How many it has of each sort of part. */
  readonly census: ReadonlyMap<string, number>;
}

/** Notes what each pass changes. Passes work in place, so it must see the design after every one. */
export class PassHistory {
  readonly #runs: Omit<PassRun, "notes">[] = [];
  #last: Snapshot;

  constructor(design: Design) {
    this.#last = snapshotOf(design);
  }

  afterPass({ name, summary }: Pick<Pass, "name" | "summary">, design: Design): void {
    const [before, after] = [this.#last, snapshotOf(design)];
    const [isChanged, keepsForm] = [before.text !== after.text, before.form === after.form];
    const compare = keepsForm ? difference : addition;
    this.#last = after;
    this.#runs.push({
      name,
      summary,
      isChanged,
      size: after.size,
      changes: keepsForm ? changesBetween(before, after) : [`${before.form} → ${after.form}`],
      difference: isChanged ? compare(before.text.split("\n"), after.text.split("\n")) : [],
    });
  }

  /** Joins what it saw to what the manager recorded. */
  runs(records: readonly PassRecord[]): PassRun[] {
    return zip(this.#runs, records).map(([run, { changed, notes, warnings }]) => ({
      ...run,
      isChanged: run.isChanged || changed,
      notes: [...notes, ...warnings.map(({ text }) => `warning: ${text}`)],
    }));
  }
}

function snapshotOf(design: Design): Snapshot {
  const text = printDesign(design, { locations: false });
  const { totals, parts = [] } = measure(design);
  const census = new Map([...groupBy(parts, (part) => part)].map(([part, { length }]) => [part, length]));
  const size = Object.entries(totals).map(([noun, count]) => counted(count, noun));
  return { form: design.form, text, size: size.join(", "), census };
}

function measure(design: Design): { totals: Record<string, number>; parts?: readonly string[] } {
  switch (design.form) {
    case "behaviour": {
      const [blocks, operations] = [design.processes.flatMap((it) => it.blocks), operationsOf(design)];
      const parts = [
        design.processes.map(() => "process"),
        design.storage.map(({ kind }) => kind),
        blocks.flatMap(({ parameters }) => ["block", ...parameters.map(() => "parameter")]),
        operations.map(({ opcode }) => opcode),
      ];
      return { totals: { block: blocks.length, operation: operations.length }, parts: parts.flat() };
    }
    case "schedule": {
      const [states, instances] = [design.machines.flatMap((it) => it.states), design.machines.flatMap(instancesOf)];
      const parts = [...states.map(() => "state"), ...instances.map(({ operation }) => operation.opcode)];
      return { totals: { state: states.length, instance: instances.length }, parts };
    }
    case "binding": {
      const registers = sum(design.registers.values(), (bound) => new Set(bound.values()).size);
      return { totals: { "bound instance": design.units.size, register: registers } };
    }
    case "netlist": {
      const parts = design.cells.flatMap((cell) =>
        cell.kind === "controller" ? cell.states.map(() => "state") : cell.kind,
      );
      return { totals: { cell: design.cells.length }, parts };
    }
    case "hdl":
      return { totals: { line: design.text.trimEnd().split("\n").length } };
  }
}

/** The largest first. */
function changesBetween({ census: before }: Snapshot, { census: after }: Snapshot): string[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((part) => ({ part, gain: (after.get(part) ?? 0) - (before.get(part) ?? 0) }))
    .filter(({ gain }) => gain !== 0)
    .sort((a, b) => Math.abs(b.gain) - Math.abs(a.gain))
    .map(({ part, gain }) => `${gain > 0 ? "+" : "−"}${Math.abs(gain)} ${part}`);
}
