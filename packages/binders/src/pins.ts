import {
  demand,
  describeOperation,
  formatVersion,
  groupBy,
  JsonInput,
  present,
  unitName,
  valueNames,
  WavestepError,
  type Location,
  type Machine,
  type Operation,
  type Unit,
  type Value,
} from "@wavestep/ir";
import { z } from "zod";
import type { Datapath } from "./datapath/datapath.js";
import type { Entities, Entity, Pool } from "./datapath/entities.js";

const pinsSchema = z.strictObject({
  version: formatVersion(1),
  units: z.record(z.string(), z.array(z.string()).min(1)).default({}),
  registers: z.record(z.string(), z.array(z.string()).min(1)).default({}),
});

/** An entity that must be on a certain unit, port or register. A scheduler's choice has no location. */
export interface Pin {
  readonly entity: Entity;
  readonly unit: Unit;
  readonly location?: Location;
}

/** What a selector can name. */
interface Subject {
  readonly entity: Entity;
  readonly machine: Machine;
  readonly value?: Value;
  readonly operation?: Operation;
}

export function schedulersPins({ all }: Entities): Pin[] {
  return all.flatMap((entity) => {
    const [index, kind] = [entity.instances[0]?.unit, entity.timing?.resource?.name];
    return index === undefined || kind === undefined ? [] : { entity, unit: { kind, index } };
  });
}

export function readPins(file: string, entities: Entities, datapath: Datapath): Pin[] {
  const input = JsonInput.read(file);
  input.as(pinsSchema, "the pins");
  const select = selector(entities);
  return (["units", "registers"] as const).flatMap((section) =>
    Object.keys(Object(input.at(section).value)).flatMap((name) => {
      const list = input.at(section).at(name);
      const [, kind = "", index] = (section === "units" ? /^(.+?)\.?(\d+)$/ : /^(r)(\d+)$/).exec(name) ?? [];
      demand(index !== undefined, `"${name}" is no name like ${section === "units" ? "mul0" : "r0"}`, list.location);
      const unit = { kind, index: Number(index) };
      const suits = ({ pool, timing }: Entity): boolean =>
        pool?.holds === "values"
          ? section === "registers"
          : section === "units" &&
            (timing?.resource?.name === kind ||
              (pool?.limit === Infinity && timing?.latency === 0 && datapath.canRun([`${timing.kind}`], unit)));
      return list.items().flatMap(({ value, location }) => {
        const found = [...new Set(select(String(value)).filter(suits))];
        const wanted = section === "units" ? `operation that ${name} can run` : "value that needs a register";
        demand(
          found.length > 0,
          `"${value}" names no ${wanted}; "--print-after" the binder lists those that there are`,
          location,
        );
        return found.map((entity) => ({ entity, unit, location }));
      });
    }),
  );
}

/** A selector is `%name` as the schedule's text has it, a variable's name, or `FILE:LINE`. `@process` may come first. */
function selector({ pools, transfers: { schedule } }: Entities): (text: string) => Entity[] {
  const nameOf = valueNames(schedule);
  const machines = new Map(
    schedule.machines.flatMap((it) =>
      it.states.flatMap(({ instances }) => instances.map((instance) => [instance, it])),
    ),
  );
  const subjects = pools.flatMap(({ entities, machine }) =>
    entities.flatMap((entity): Subject[] =>
      machine
        ? [{ entity, machine, value: entity.value }]
        : entity.instances.map((it) => ({
            entity,
            machine: present(machines.get(it)),
            value: it.operation.result,
            operation: it.operation,
          })),
    ),
  );
  return (text) => {
    const [, process, rest = ""] = /^(?:@(\S+)\s+)?(.*)$/s.exec(text.trim()) ?? [];
    const [, file, line, column] = /^(.+?):(\d+)(?::(\d+))?$/.exec(rest) ?? [];
    const isAt = (place: Location): boolean =>
      `/${place.file}`.endsWith(`/${file}`) &&
      place.line === Number(line) &&
      place.column === Number(column ?? place.column);
    const matches = ({ machine, value, operation }: Subject): boolean => {
      if (file !== undefined) return operation !== undefined && isAt(operation.location);
      return value !== undefined && rest === (rest.startsWith("%") ? nameOf(machine, value) : value.name);
    };
    return subjects
      .filter((it) => it.machine.process.name === (process ?? it.machine.process.name) && matches(it))
      .map(({ entity }) => entity);
  };
}

/** Gives each pinned entity its hardware's name. No pin may contradict another, or the limits. */
export function markPins(pins: readonly Pin[], datapath: Datapath): void {
  for (const { entity, unit, location } of pins) {
    const [known = unit, { limit, name }] = [datapath.pinOf(entity), present(entity.pool)];
    demand(unitName(known) === unitName(unit), `${describe(entity)} is already bound to ${unitName(known)}`, location);
    demand(
      unit.index < limit,
      `there is no ${unitName(unit)}: ${name} has a limit of ${limit}, and they count from 0`,
      location,
    );
    datapath.pin(entity, unit);
  }
  const onUnlimitedUnits = pins.filter(({ entity }) => entity.pool?.holds === "operations");
  for (const [name, [first, ...others]] of groupBy(onUnlimitedUnits, ({ unit, entity }) =>
    unitName({ ...unit, resource: entity.timing?.resource }),
  )) {
    const stranger = others.find(({ entity }) => entity.pool !== first?.entity.pool);
    if (stranger)
      throw new WavestepError(
        `${describe(stranger.entity)} has another latency than the rest of ${name}`,
        stranger.location,
      );
  }
}

/** Merges the entities of a pool that are pinned to the same hardware. */
export function mergePins(pins: readonly Pin[], pool: Pool, datapath: Datapath): void {
  const own = pins.filter(({ entity }) => entity.pool === pool);
  for (const [name, [first, ...others]] of groupBy(own, ({ unit }) => unitName(unit))) {
    const host = datapath.groupOf(present(first).entity);
    for (const { entity, location } of others) {
      const guest = datapath.groupOf(entity);
      if (guest === host) continue;
      if (location && !datapath.canMerge(host, guest)) {
        const cause = datapath.overlap(host, guest)
          ? "something else there needs it at the same time"
          : datapath.wouldLoop(host, guest)
            ? "that would close a combinational loop"
            : "with the multiplexers, a path would miss the clock";
        throw new WavestepError(`${describe(entity)} cannot be on ${name}: ${cause}`, location);
      }
      datapath.merge(host, guest);
    }
  }
}

function describe({ value, instances }: Entity): string {
  return value ? `%${value.name}` : describeOperation(present(instances[0]).operation);
}
