import {
  getOrInsert,
  gotosOf,
  storedValues,
  type Operand,
  type Schedule,
  type Timeline,
  type Value,
} from "@wavestep/ir";

/** Values that will share a register, and the states in which one of them is stored, as the bits of a number. */
interface Group {
  readonly values: Value[];
  readonly width: number;
  states: bigint;
}

/** Values that a move connects share a register first, where they can, since that makes the move vanish. */
export function bindRegisters(schedule: Schedule, timeline: Timeline): Map<Value, number> {
  const { states } = timeline.machine;
  const groups = new Map<Operand, Group>();
  for (const [index, state] of states.entries()) {
    const bit = 1n << BigInt(index);
    for (const value of storedValues(schedule, timeline, state)) {
      getOrInsert(groups, value, () => ({ values: [value], width: value.width, states: 0n })).states |= bit;
    }
  }
  const canJoin = (a: Group, b: Group): boolean => a.width === b.width && (a.states & b.states) === 0n;
  const join = (host: Group, guest: Group): void => {
    host.states |= guest.states;
    for (const value of guest.values) {
      host.values.push(value);
      groups.set(value, host);
    }
  };

  for (const { destination, source } of states.flatMap(gotosOf).flatMap(({ moves }) => moves)) {
    const [host, guest] = [groups.get(source), groups.get(destination)];
    if (host && guest && canJoin(host, guest)) join(host, guest);
  }
  const registers: Group[] = [];
  for (const group of new Set(groups.values())) {
    const register = registers.find((candidate) => canJoin(candidate, group));
    if (register) join(register, group);
    else registers.push(group);
  }
  return new Map(registers.flatMap(({ values }, register) => values.map((value) => [value, register])));
}
