import { groupBy, present } from "@wavestep/ir";
import type { MarkedFlow } from "../marking/marked-flow.js";
import type { Place, Start } from "../marking/places.js";
import type { Exit } from "../marking/segment.js";
import { tailsOf, type Path } from "./paths.js";
import { follow, routesOf, type Reach } from "./reach.js";

/**
 * Merges the paths into one machine, which the book leaves open. A state that would end at a place of its own ends at
 * the shared cut before that instead, unless some path through it would then take longer: a state cannot know which
 * way a later branch will go.
 */
export function mergePaths(flow: MarkedFlow, paths: readonly Path[], shared: ReadonlySet<Place>, reach: Reach): void {
  const tails = groupBy(new Set(paths.flatMap(tailsOf)), ({ block }) => block);
  const slowsNone = (start: Start, mark: Place): boolean => {
    const routes = routesOf(flow.exitsFrom(start, { mark }));
    return (tails.get(start.place.block) ?? []).every((path) => {
      const next = follow(routes, path);
      return 1 + (next ? reach.cycles(next.to, next.rest) : 0) <= reach.cycles(start, path);
    });
  };
  const share = (start: Start, { route, isMarked, reason }: Exit, refused: Set<Place>): boolean => {
    const cut = isMarked ? undefined : route.slice(1).findLast((place) => shared.has(place));
    if (!cut || cut === present(route.at(-1)) || refused.has(cut)) return false;
    const isFree = slowsNone(start, cut);
    if (isFree) flow.mark(cut, `${reason}, marked early`, (other) => other === start);
    else refused.add(cut);
    return isFree;
  };
  flow.walk(flow.entry, (start) => {
    const refused = new Set<Place>();
    for (;;) {
      const exits = flow.exitsFrom(start);
      if (!exits.some((exit) => share(start, exit, refused))) return exits;
    }
  });
}
