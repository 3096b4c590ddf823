import { inductionsOf, tripCounts } from "@wavestep/analyses";
import {
  AffineForms,
  Builder,
  conditionOf,
  constant,
  edgesOf,
  groupBy,
  letsOthersRun,
  maximum,
  newValue,
  present,
  replaceUses,
  sum,
  UnitLibrary,
  valuesOf,
  zip,
  type Affine,
  type Block,
  type Edge,
  type Load,
  type Loop,
  type Operand,
  type Process,
  type Store,
  type Value,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { Nest } from "../loops/nest.js";
import { asLoaded, isAccess, portsFor } from "./accesses.js";

/**
 * Scalar replacement across iterations. Where a loop of one block loads a word that it loaded or stored a few iterations
 * before, that word waits in a shift register, which is filled before the loop. So a sliding window or a recurrence
 * through an array takes one access in each iteration. It leaves a memory where that would save too few cycles.
 */
export const loadReuse = defineTransform({
  name: "load-reuse",
  summary: "Keeps in a shift register the words that a later iteration of a loop would load again.",
  prerequisites: ["memory-assignment"],
  options: z.object({
    words: z.int().min(1).max(256).default(16).describe("The most words in one shift register."),
    iterations: z.int().positive().default(8).describe("How often a loop is taken to run, if that is not known."),
  }),
  run(module, { words, iterations }, { target, analyse }) {
    const library = new UnitLibrary(target, module);
    const changed = module.processes.filter((process) => {
      const trips = new Map([...analyse(tripCounts, process)].map(([loop, it]) => [loop.headers[0], Number(it.count)]));
      return reuseLoads(process, library, words, (header) => trips.get(header) ?? iterations);
    });
    return changed.length > 0;
  },
});

/** An access whose index moves by a constant `step` in each iteration. */
interface Walk {
  readonly access: Load | Store;
  readonly index: Affine<Value>;
  readonly step: bigint;
}

/** Some loads, each with the iterations by which it trails one access. */
interface Train {
  readonly leader: Walk;
  readonly distances: ReadonlyMap<Load, number>;
}

function reuseLoads(
  process: Process,
  library: UnitLibrary,
  words: number,
  tripsOf: (header: Block) => number,
): boolean {
  const [nest, forms] = [new Nest(process), new AffineForms(process)];
  const replacements = new Map<Operand, Operand>();
  for (const loop of nest.plainLoops.filter(({ nodes }) => nodes.size === 1)) {
    const block = present(loop.headers[0]);
    if (block.operations.some(letsOthersRun)) continue;
    const chosen = [...groupBy(block.operations.filter(isAccess), ({ storage }) => storage).values()]
      .filter((accesses) => accesses.every(({ attributes }) => !attributes))
      .flatMap((accesses) => {
        const trains = trainsOf(accesses, walksOf(accesses, loop, forms), words);
        return repays(trains, accesses.length, portsFor(present(accesses[0]), library), tripsOf(block)) ? trains : [];
      });
    for (const train of chosen) {
      const before = new Builder(process, nest.preheaderOf(loop), train.leader.access.location);
      const held = buildShiftRegister(train, block, before, present(nest.entrancesOf(loop)[0]).edge);
      for (const [load, distance] of train.distances) replacements.set(load.result, present(held[distance - 1]));
    }
    block.operations = block.operations.filter(({ result }) => !result || !replacements.has(result));
  }
  replaceUses(process, replacements);
  return replacements.size > 0;
}

/** Whether the ports' cycles that the loop saves are at least twice those that the filling takes. */
function repays(trains: readonly Train[], accesses: number, ports: number, trips: number): boolean {
  const left = accesses - sum(trains, ({ distances }) => distances.size);
  const filling = sum(trains, ({ distances }) => maximum(distances.values(), Number));
  return trips * (Math.ceil(accesses / ports) - Math.ceil(left / ports)) >= 2 * Math.ceil(filling / ports);
}

function walksOf(accesses: readonly (Load | Store)[], loop: Loop<Block>, forms: AffineForms): Walk[] {
  const [strides, varying] = [inductionsOf(loop, forms), new Set([...loop.nodes].flatMap(valuesOf))];
  return accesses.flatMap((access) => {
    const operand = present(access.operands[0]);
    const index = forms.of(operand);
    let step = 0n;
    for (const [atom, coefficient] of index.terms) {
      const stride = varying.has(atom) ? strides.get(atom) : 0n;
      if (stride === undefined) return [];
      step += coefficient * stride;
    }
    return index.width === operand.width ? { access, index, step } : [];
  });
}

/** If the memory is written, only its one store can lead, since any other word may change while it waits. */
function trainsOf(accesses: readonly (Load | Store)[], walks: readonly Walk[], words: number): Train[] {
  const stores = accesses.filter(({ opcode }) => opcode === "store");
  // In a small memory the indices wrap, so each of two loads may trail the other.
  const trails = (walk: Walk, other: Walk): boolean =>
    (distanceBetween(other, walk, words) ?? Infinity) < (distanceBetween(walk, other, words) ?? Infinity);
  const canLead = (walk: Walk): boolean =>
    stores.length > 0
      ? stores.every((store) => store === walk.access && !conditionOf(store))
      : !walks.some((other) => trails(walk, other));
  const leaders = walks.filter(canLead);
  const taken = new Set(leaders.map(({ access }) => access));
  return leaders.flatMap((leader) => {
    const distances = new Map<Load, number>();
    for (const walk of walks) {
      const [{ access }, distance] = [walk, distanceBetween(leader, walk, words)];
      if (!distance || access.opcode !== "load" || taken.has(access)) continue;
      distances.set(access, distance);
      taken.add(access);
    }
    return distances.size > 0 ? { leader, distances } : [];
  });
}

/** The fewest iterations after which one access reaches the word of another. */
function distanceBetween(leader: Walk, follower: Walk, most: number): number | undefined {
  const { width, offset, terms } = leader.index.plus(follower.index.times(-1n));
  for (let distance = 0; terms.size === 0 && distance <= most; distance++)
    if (BigInt.asUintN(width, BigInt(distance) * leader.step) === offset) return distance;
  return undefined;
}

/** Gives the block's new parameters, from the word of the last iteration to the oldest. */
function buildShiftRegister({ leader, distances }: Train, block: Block, before: Builder, entrance: Edge): Value[] {
  const { access, index, step } = leader;
  const { storage, location } = access;
  const firsts = new Map<Operand, Operand>(zip(block.parameters, entrance.arguments));
  const base = [...index.terms].reduce<Operand>(
    (total, [atom, coefficient]) => {
      const term = before.computeWith("mul", before.resize(firsts.get(atom) ?? atom, index.width), coefficient);
      return before.compute("add", [total, term], `${storage.name}.index`);
    },
    constant(index.offset, index.width),
  );
  const held = Array.from({ length: maximum(distances.values(), Number) }, () =>
    newValue(`${storage.name}.word`, storage.width),
  );
  const filling = held.map((_, age) => before.load(storage, before.computeWith("add", base, -step * BigInt(age + 1))));
  entrance.arguments = [...entrance.arguments, ...filling];

  const [place, data] = [present(access.operands[0]), access.operands[1]];
  const newest = access.result ?? asLoaded(new Builder(before.process, block, location), storage, place, present(data));
  for (const edge of edgesOf(block).filter(({ target }) => target === block))
    edge.arguments = [...edge.arguments, newest, ...held.slice(0, -1)];
  block.parameters = [...block.parameters, ...held];
  return held;
}
