import { getOrInsert, type Edge } from "@wavestep/ir";
import type { MarkedFlow } from "../marking/marked-flow.js";
import type { Start } from "../marking/places.js";
import type { Exit } from "../marking/segment.js";
import type { Path } from "./paths.js";

/** The exits of a state, by the edges that lead to them. */
export interface Routes {
  exit?: Pick<Exit, "to">;
  readonly onward: Map<Edge | undefined, Routes>;
}

export function routesOf(exits: readonly Exit[]): Routes {
  const root: Routes = { onward: new Map() };
  for (const { route, to } of exits) {
    const edges = route.flatMap(({ edge }) => edge ?? []);
    edges.reduce<Routes>((node, edge) => getOrInsert(node.onward, edge, () => ({ onward: new Map() })), root).exit = {
      to,
    };
  }
  return root;
}

/** Where a state leaves a path, and what is left of that. Undefined if the path ends in the state. */
export function follow(routes: Routes, path: Path): { to: Start; rest: Path } | undefined {
  let [node, rest]: [Routes | undefined, Path | undefined] = [routes, path];
  while (node && rest && !node.exit) [node, rest] = [node.onward.get(rest.edge), rest.rest];
  return node?.exit?.to && rest && { to: node.exit.to, rest };
}

/** How far each path gets in each state, if every state goes as far as the constraints allow. */
export class Reach {
  readonly #routes = new Map<Start, Routes>();
  readonly #cycles = new Map<Start, Map<Path, number>>();

  constructor(private readonly flow: MarkedFlow) {}

  step(start: Start, path: Path): ReturnType<typeof follow> {
    return follow(
      getOrInsert(this.#routes, start, () => routesOf(this.flow.exitsFrom(start))),
      path,
    );
  }

  /** The fewest cycles in which the rest of a path can run. */
  cycles(start: Start, path: Path): number {
    const unknown: [Map<Path, number>, Path][] = [];
    let count = 0;
    for (let next: ReturnType<typeof follow> = { to: start, rest: path }; next; next = this.step(next.to, next.rest)) {
      const known = getOrInsert(this.#cycles, next.to, () => new Map<Path, number>());
      count = known.get(next.rest) ?? 0;
      if (count > 0) break;
      unknown.push([known, next.rest]);
    }
    for (const [known, rest] of unknown.reverse()) known.set(rest, ++count);
    return count;
  }
}
