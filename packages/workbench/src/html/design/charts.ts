import {
  getOrInsert,
  gotosOf,
  groupBy,
  inputsOf,
  instancesOf,
  isValue,
  occupants,
  present,
  storageOf,
  storedValues,
  type Instance,
  type Move,
  type Operand,
  type State,
  type Storage,
  type Timeline,
  type Value,
} from "@wavestep/ir";
import type { Bar, Lane } from "../browser/design/data.js";
import { nameOfUnit, type Directory } from "./directory.js";

/** So many units stand in the order of their kinds and numbers. */
const mostInOrder = 12;

/** A run of consecutive states in which something is present. */
interface Stay<Item> {
  readonly item: Item;
  readonly states: State[];
}

/** What a machine's units and registers hold in each state. */
export class Charts {
  readonly #definers: ReadonlyMap<Value, readonly Instance[]>;
  readonly #moves: ReadonlyMap<Value, readonly Move[]>;
  readonly #producers = new Map<Value, number[]>();

  constructor(
    private readonly timeline: Timeline,
    private readonly directory: Directory,
  ) {
    const { machine } = timeline;
    this.#definers = groupBy(instancesOf(machine), ({ operation }) => operation.result);
    const moves = machine.states.flatMap(gotosOf).flatMap((goto) => goto.moves);
    this.#moves = groupBy(moves, ({ destination }) => destination);
  }

  /** The units that these states use. Wiring, glue logic and calls take none, and share the last lane. */
  units(states: readonly State[]): Lane[] {
    const { timeline, directory } = this;
    const stays = staysOf(states, (state) => [
      ...occupants(state, timeline, directory.library).map(({ instance }) => instance),
      ...state.instances.filter((instance) => !directory.unitOf(instance)),
    ]);
    const byUnit = groupBy(stays, ({ item }) => directory.unitOf(item) ?? "none");
    // Many units are each used in few states. In the order of their first use, those of one state are in sight together.
    const order = byUnit.size > mostInOrder ? [...byUnit.keys()].filter((unit) => unit !== "none") : directory.units;
    return [...order, "none" as const].flatMap((unit) => {
      const bars = byUnit
        .get(unit)
        ?.map((stay) => this.#bar(stay, this.#labelOf(stay.item), [directory.nodeOf(stay.item)]));
      return bars ? { name: unit === "none" ? "no unit" : nameOfUnit(unit), bars } : [];
    });
  }

  /** A value is shown in the states that begin with it in its register. */
  registers(states: readonly State[]): Lane[] {
    const { timeline, directory } = this;
    const { schedule, registers } = directory.binding;
    const stays = staysOf(states, (state) => storedValues(schedule, timeline, state));
    const readers = new Map(states.map((state) => [state, readersIn(state)]));
    const barOf = (stay: Stay<Value>): Bar => {
      const reading = stay.states.flatMap((state) => readers.get(state)?.get(stay.item) ?? []);
      const bar = this.#bar(stay, directory.wording.value(stay.item), this.#producersOf(stay.item));
      return { ...bar, readers: reading.map(({ instance }) => directory.nodeOf(instance)) };
    };
    const bound = [...groupBy(stays, ({ item }) => registers.get(timeline.machine)?.get(item))]
      .sort(([a], [b]) => a - b)
      .map(([register, held]) => ({ name: `r${register}`, bars: held.map(barOf) }));
    return [...bound, ...this.#lasting(states)];
  }

  /** The variables and signals that these states use, but for input pins. Each has a register to itself, always. */
  #lasting(states: readonly State[]): Lane[] {
    const { directory } = this;
    const inputs = directory.binding.schedule.module.signature.arguments.filter(({ kind }) => kind === "input");
    const registerOf = ({ operation }: Instance): Storage | undefined => {
      const storage = storageOf(operation);
      const isKept = storage?.kind === "signal" && !inputs.some(({ name }) => name === storage.argument);
      return isKept || storage?.kind === "variable" ? storage : undefined;
    };
    const accesses = groupBy(
      states.flatMap(({ instances }) => instances),
      registerOf,
    );
    return [...accesses].map(([{ name, kind }, instances]) => {
      const nodesOf = (opcode: string): number[] =>
        instances.filter(({ operation }) => operation.opcode === opcode).map((it) => directory.nodeOf(it));
      return { name, bars: [{ ...this.#bar({ states }, kind, nodesOf("write")), readers: nodesOf("read") }] };
    });
  }

  #labelOf({ operation, iteration }: Instance): string {
    return this.directory.wording.operation(operation) + (iteration > 0 ? ` +${iteration}` : "");
  }

  #bar({ states }: { readonly states: readonly State[] }, label: string, nodes: readonly number[]): Bar {
    const state = this.directory.stateNumber(present(states[0]));
    return { state, last: state + states.length - 1, label, nodes };
  }

  /** The nodes whose results a value may be, through any number of moves. The nearest come first. */
  #producersOf(value: Value): number[] {
    return getOrInsert(this.#producers, value, () => {
      const names = new Set([value]);
      for (const name of names)
        for (const { source } of this.#moves.get(name) ?? []) if (isValue(source)) names.add(source);
      const nodes = [...names].flatMap(
        (name) =>
          this.#definers.get(name)?.map((instance) => this.directory.nodeOf(instance)) ??
          this.directory.parameterOf(name) ??
          [],
      );
      return [...new Set(nodes)];
    });
  }
}

function staysOf<Item>(states: readonly State[], itemsIn: (state: State) => readonly Item[]): Stay<Item>[] {
  const stays = new Set<Stay<Item>>();
  let open = new Map<Item, Stay<Item>>();
  for (const state of states) {
    open = new Map(itemsIn(state).map((item) => [item, open.get(item) ?? { item, states: [] }]));
    for (const stay of open.values()) {
      stay.states.push(state);
      stays.add(stay);
    }
  }
  return [...stays];
}

function readersIn({ instances }: State): Map<Operand, { instance: Instance }[]> {
  const reads = instances.flatMap((instance) => inputsOf(instance).map((operand) => ({ instance, operand })));
  return groupBy(reads, ({ operand }) => operand);
}
