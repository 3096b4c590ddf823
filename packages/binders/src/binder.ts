import {
  BindingTiming,
  boundUnits,
  groupBy,
  kindsOf,
  Numbering,
  present,
  sum,
  Transfers,
  UnitLibrary,
  WavestepError,
  type Binding,
  type Instance,
  type Machine,
  type Unit,
  type Value,
} from "@wavestep/ir";
import { definePass, type Declaration, type NoOptions, type Pass, type PassContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { Datapath } from "./datapath/datapath.js";
import { Entities, type Pool } from "./datapath/entities.js";
import type { Group } from "./datapath/group.js";
import { fitFirst } from "./fit-first.js";
import { markPins, mergePins, readPins, schedulersPins } from "./pins.js";

export interface BinderDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  /** Merges the groups of some pools. It is called for each limited pool, and then once for all the others. */
  bind(pools: readonly Pool[], datapath: Datapath, options: z.output<Options>, context: PassContext): void;
  /** Called last, with every pool. */
  refine?(pools: readonly Pool[], datapath: Datapath, options: z.output<Options>, context: PassContext): void;
}

/** The options that every binder has. */
export const binderOptions = z.object({
  pins: z
    .string()
    .optional()
    .describe("A file that fixes the units of some operations and the registers of some values."),
  fallback: z
    .enum(["none", "first-fit"])
    .default("none")
    .describe("What binds a kind or a memory for which this binder needs more than the limit."),
});

/** Declares a binder. Pins, limits, loops, the clock and the numbering of the hardware are seen to here. */
export function defineBinder<Options extends z.ZodObject = NoOptions>(definition: BinderDefinition<Options>): Pass;
export function defineBinder(definition: BinderDefinition<z.ZodObject>): Pass {
  return definePass({
    ...definition,
    options: (definition.options ?? z.object({})).extend(binderOptions.shape),
    takes: "schedule",
    leaves: "binding",
    run(schedule, options, context) {
      const { pins: file, fallback } = binderOptions.parse(options);
      const entities = new Entities(new Transfers(schedule, new UnitLibrary(context.target, schedule.module)));
      const [datapath, { pools }] = [new Datapath(entities), entities];
      const pins = [...schedulersPins(entities), ...(file === undefined ? [] : readPins(file, entities, datapath))];
      markPins(pins, datapath);

      // What must be shared comes first, since its multiplexers decide how much time is left for the rest.
      const [limited, others] = [
        pools.filter(({ limit }) => limit < Infinity),
        pools.filter(({ limit }) => limit === Infinity),
      ];
      for (const pool of limited) mergePins(pins, pool, datapath);
      for (const pool of limited) {
        const unbound = datapath.arrangementOf(pool.entities);
        definition.bind([pool], datapath, options, context);
        const excess = (): string | undefined => excessIn(pool, datapath);
        const [shortfall, { location } = schedule.module] = [excess(), pool.entities[0]?.instances[0]?.operation];
        if (shortfall && fallback === "first-fit") {
          context.note(`it ${shortfall}, so first-fit-binder bound those`);
          datapath.arrange(unbound);
          fitFirst(pool, datapath);
        }
        const advice = fallback === "none" ? '; set its option "fallback" to "first-fit"' : "";
        if (excess()) throw new WavestepError(`${definition.name} ${excess()}${advice}`, location);
      }
      for (const pool of others) mergePins(pins, pool, datapath);
      definition.bind(others, datapath, options, context);
      definition.refine?.(pools, datapath, options, context);

      const binding = bindingOf(entities, datapath);
      context.figure("binding", figuresOf(binding, entities, datapath));
      // A loop has no timing. The checker will say where it is.
      if (!datapath.hasLoop()) warnIfLate(binding, entities.transfers, context);
      return binding;
    },
  });
}

function excessIn(pool: Pool, datapath: Datapath): string | undefined {
  const [{ length }, { name, holds, limit }] = [datapath.groupsOf(pool), pool];
  const what = holds === "accesses" ? `ports of ${name}` : `units of kind ${name}`;
  return length > limit ? `needs ${length} ${what}, and the limit is ${limit}` : undefined;
}

function bindingOf({ pools, transfers: { schedule } }: Entities, datapath: Datapath): Binding {
  const kindOf = ({ pool, needs: { pin, circuits }, members: [first] }: Group): string => {
    const kinds = pool?.limit === Infinity ? kindsOf(circuits) : [];
    return (
      pin?.kind ?? (kinds.length > 1 ? datapath.catalogue.combinationOf(kinds) : first?.timing?.resource?.name) ?? "r"
    );
  };
  const units = new Map<Instance, Unit>();
  const registers = new Map(schedule.machines.map((machine): [Machine, Map<Value, number>] => [machine, new Map()]));
  const groups = pools.flatMap((pool) => datapath.groupsOf(pool));
  const threads = new Numbering<unknown>();
  const familyOf = (group: Group): Pool | string | undefined =>
    group.pool?.holds === "operations" ? `${threads.of(group.pool.thread)} ${kindOf(group)}` : group.pool;
  for (const peers of groupBy(groups, familyOf).values()) {
    const taken = new Set(peers.map(({ needs }) => needs.pin?.index));
    let next = 0;
    for (const group of peers) {
      while (taken.has(next)) next++;
      const unit = group.needs.pin ?? { kind: kindOf(group), index: next++ };
      for (const { value, instances, pool } of group.members) {
        if (value) registers.get(present(pool?.machine))?.set(value, unit.index);
        for (const instance of instances) units.set(instance, unit);
      }
    }
  }
  return { form: "binding", schedule, units, registers };
}

/** Multiplexers are counted as 2:1 equivalents. */
function figuresOf(binding: Binding, { pools, transfers }: Entities, datapath: Datapath): object {
  const groups = pools.flatMap((pool) => datapath.groupsOf(pool));
  return {
    units: boundUnits(binding, transfers.library).filter(({ resource }) => !resource.memory).length,
    registers: groups.filter(({ pool }) => pool?.holds === "values").length,
    multiplexers: sum(
      groups.flatMap((group) => datapath.sourceCounts(group)),
      (count) => Math.max(0, count - 1),
    ),
    cost: Number(datapath.cost.toFixed(3)),
  };
}

/**
 * The limits or the source ask for these multiplexers. Another order of the limited units might shorten a false path,
 * but binders weigh only their area.
 */
function warnIfLate(binding: Binding, transfers: Transfers, context: PassContext): void {
  const { library } = transfers;
  const { critical } = new BindingTiming(binding, transfers, true);
  if (!critical || library.fits(critical.time)) return;
  const used = new BindingTiming(binding, transfers).critical ?? critical;
  const [{ what, time, location }, isUsed] = library.fits(used.time) ? [critical, false] : [used, true];
  const need = `needs a clock of ${(time + library.target.overhead).toFixed(2)} ns`;
  context.warn(
    isUsed
      ? `with the multiplexers that it cannot do without, the path to ${what} ${need}`
      : `the limited units form a path to ${what} that ${need}; no state uses it, but timing analysis will count it`,
    location,
  );
}
