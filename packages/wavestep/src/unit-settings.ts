import { adjustTarget, demand, suggest, type Target } from "@wavestep/ir";

/** Changes to a target's clock and units. */
export interface UnitSettings {
  /** In nanoseconds. */
  readonly clock?: number;
  /** The most units of each kind. */
  readonly units?: Readonly<Record<string, number>>;
  /** The cycles that each kind takes. A kind that is given one is not pipelined, unless `pipelined` names it. */
  readonly latency?: Readonly<Record<string, number>>;
  readonly pipelined?: readonly string[];
  /** The area of each kind. */
  readonly cost?: Readonly<Record<string, number>>;
}

/** A latency for `alu` goes to all the kinds that run on it. */
export function withUnitSettings(
  base: Target,
  { clock, units, latency = {}, pipelined = [], cost = {} }: UnitSettings,
): Target {
  const target = adjustTarget(base, { clock, units });
  const known = [...Object.keys(target.kinds), "alu"];
  const kinds: Record<string, object> = {};
  const change = (name: string, fields: object, names = [name]): void => {
    demand(known.includes(name), `there is no unit kind "${name}"; ${suggest(name, known)}`);
    for (const kind of names)
      kinds[kind] = { operations: [], delay: 0, ...target.kinds[kind], ...kinds[kind], ...fields };
  };
  const onAlu = Object.keys(target.kinds).filter((kind) => !(kind in target.units) && !(kind in latency));
  const timed = (name: string): string[] => (name === "alu" && !("alu" in target.kinds) ? onAlu : [name]);
  for (const [name, cycles] of Object.entries(latency))
    change(name, { latency: cycles, interval: "latency" }, timed(name));
  for (const name of pipelined) change(name, { interval: 1 }, timed(name));
  for (const [name, area] of Object.entries(cost)) change(name, { area });
  return adjustTarget(target, { kinds });
}

export function namesKind(
  { units = {}, latency = {}, pipelined = [], cost = {} }: UnitSettings,
  kind: string,
): boolean {
  return kind in units || kind in latency || kind in cost || pipelined.includes(kind);
}
