import { getOrInsert, NameScope, present, type Machine, type Process, type State, type Transition } from "@wavestep/ir";
import { demandStates, machineOf } from "../control-flow/assembly.js";
import type { Expander, Expansion, Way } from "./expand.js";
import type { Frontier } from "./frontier.js";
import type { Region, Scopes, Tally } from "./scopes.js";

/**
 * Builds states breadth first, until each frontier leads to a known one (Fig. 6). When a region outgrows its budget it
 * is narrowed, and the search begins again with the states that did not depend on it.
 */
export function buildMachine(process: Process, expander: Expander, scopes: Scopes): Machine {
  const known = new Map<string | undefined, Expansion>();
  for (;;) {
    const outcome = search(
      process,
      (frontier) => getOrInsert(known, frontier?.key, () => expander.expand(frontier)),
      scopes,
    );
    if (outcome instanceof Map) return assemble(process, outcome);
    const narrowed = scopes.narrow(outcome.region, outcome.tally);
    for (const [key, { consulted }] of known) if (consulted.has(narrowed)) known.delete(key);
  }
}

type Expansions = Map<string | undefined, Expansion>;

function search(
  process: Process,
  expand: (frontier?: Frontier) => Expansion,
  scopes: Scopes,
): Expansions | { region: Region; tally: Tally } {
  const reached: Expansions = new Map();
  const queue = new Map<string | undefined, Frontier | undefined>([[undefined, undefined]]);
  const tallies = new Map<Region, Tally>();
  for (const [key, frontier] of queue) {
    const expansion = expand(frontier);
    demandStates(process, reached.set(key, expansion).size);
    for (const region of expansion.regions) {
      const tally = getOrInsert(tallies, region, () => ({ states: 0, waiting: 0, crowded: 0, company: new Map() }));
      const others = [...expansion.regions].filter((other) => other !== region && other !== "outside");
      const company = new Set([...expansion.detours, ...others].filter((loop) => scopes.of(loop).overlaps));
      tally.waiting += Number(expansion.isWaiting);
      tally.crowded += Number(company.size > 0);
      for (const loop of company) tally.company.set(loop, (tally.company.get(loop) ?? 0) + 1);
      if (scopes.isOverdrawn(region, ++tally.states)) return { region, tally };
    }
    for (const way of expansion.ways)
      if (way.kind === "goto" && !queue.has(way.frontier.key)) queue.set(way.frontier.key, way.frontier);
  }
  return reached;
}

function assemble(process: Process, expansions: Expansions): Machine {
  const names = new NameScope(".");
  const states = new Map<string | undefined, State>();
  for (const [key, { block, instances, cues, undecided, awaits }] of expansions) {
    const location = instances[0]?.source.location ?? block.location;
    states.set(key, { name: names.claim(block.name), location, awaits, cues, undecided, instances, transitions: [] });
  }
  const transitionOf = (way: Way): Transition =>
    way.kind === "return"
      ? way
      : { kind: "goto", guard: way.guard, moves: way.moves, target: present(states.get(way.frontier.key)) };
  for (const [key, { ways }] of expansions) present(states.get(key)).transitions = ways.map(transitionOf);
  return machineOf(process, [...states.values()]);
}
