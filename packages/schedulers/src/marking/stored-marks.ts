import { edgesOf, groupBy, isWait, NameScope, present, type Attributes, type Element } from "@wavestep/ir";
import { placesOn } from "./front.js";
import type { MarkedState } from "./machine.js";
import type { Marking } from "./marked-flow.js";
import { elementAt, type Place } from "./places.js";
import { rules } from "./rules.js";

/**
 * A behaviour keeps its marks as attributes: `mark` names the state that begins on an edge, or before an operation or a
 * terminator. `passes` lists the states, if any, whose paths may run through it. An edge may also have a `wait`.
 */
function holderOf(place: Place): Pick<Element, "attributes"> {
  return place.edge ?? elementAt(place);
}

function placesOf({ process, places }: Marking): Place[] {
  return process.blocks.flatMap((block) => [
    ...[...block.operations, block.terminator].map((_, index) => places.at(block, index)),
    ...edgesOf(block).map((edge) => places.on(edge)),
  ]);
}

/** The entry is a state without a mark. */
const entryName = "entry";

export function readMarks(flow: Marking): void {
  const named = placesOf(flow).filter((place) => holderOf(place).attributes?.mark !== undefined);
  const byStart = groupBy(named, (place) => flow.places.startAt(place).place);
  const namesAt = (place: Place): string[] =>
    (byStart.get(place) ?? []).map((it) => `${holderOf(it).attributes?.mark}`);
  for (const place of placesOf(flow)) {
    const { mark, passes = "" }: Attributes = holderOf(place).attributes ?? {};
    const passing = new Set(`${passes}`.split(" "));
    if (place.edge && isWait(place.edge)) flow.mark(place, rules.wait);
    if (mark === undefined) continue;
    flow.mark(
      place,
      rules.kept,
      (start) => !(start === flow.entry ? [entryName] : namesAt(start.place)).some((name) => passing.has(name)),
    );
  }
}

export function writeMarks(flow: Marking, states: readonly MarkedState[]): void {
  const taken = placesOf(flow).flatMap((place) => holderOf(place).attributes?.mark ?? []);
  const [scope, names] = [new NameScope("", [entryName, "S", ...taken.map(String)]), new Map<Place, string>()];
  const routes = states.flatMap(({ start, exits }) => exits.map(({ route, to }) => ({ start, route, to })));
  for (const { route, to } of routes.filter((it) => it.to)) {
    const holder = holderOf(present(route.at(-1)));
    holder.attributes = { ...holder.attributes, mark: holder.attributes?.mark ?? scope.claim("S") };
    names.set(present(to).place, `${holder.attributes.mark}`);
  }
  const passages = states.flatMap(({ start, exits }) => {
    const passed = exits.flatMap(({ trail, to }) => (to ? trail.before : [trail]).flatMap((it) => [...placesOn(it)]));
    return [...new Set(passed)].filter((place) => place !== start.place).map((place) => ({ start, place }));
  });
  for (const [place, passers] of groupBy(passages, (it) => it.place)) {
    const holder = holderOf(place);
    const passes = new Set(passers.map(({ start }) => (start === flow.entry ? entryName : names.get(start.place))));
    if (holder.attributes?.mark !== undefined)
      holder.attributes = { ...holder.attributes, passes: [...passes].join(" ") };
  }
}
