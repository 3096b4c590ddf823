import { pageData } from "../dom.js";
import type { DesignData, DesignNode, Link } from "./data.js";

export const data = pageData<DesignData>();

/** What is selected. Its first node leads: that is the one that every view scrolls to. */
export interface Selection {
  readonly nodes: ReadonlySet<number>;
  readonly lead: DesignNode | undefined;
  /** The state that was clicked in, or else one that runs a selected operation. */
  readonly state: number | undefined;
}

const listeners: ((selection: Selection) => void)[] = [];
let current: Selection = { nodes: new Set(), lead: undefined, state: undefined };

export function selection(): Selection {
  return current;
}

export function onSelection(listener: (selection: Selection) => void): void {
  listeners.push(listener);
}

/** A link with no nodes stands for all that its state runs. */
export function select({ nodes, state }: Link): void {
  const chosen = nodes.length > 0 ? nodes : (data.states[state ?? -1]?.issues.map(({ node }) => node) ?? []);
  current = { nodes: new Set(chosen), lead: data.nodes[chosen[0] ?? -1], state: state ?? stateFor(chosen) };
  for (const listener of listeners) listener(current);
}

/** A state that runs the first of the nodes that runs at all, or else one that holds a node's value. It stays if it can. */
function stateFor(nodes: readonly number[]): number | undefined {
  for (const node of nodes) {
    const runs = (state: number): boolean => data.states[state]?.issues.some((issue) => issue.node === node) ?? false;
    const state = [current.state ?? -1, ...data.states.keys()].find(runs);
    if (state !== undefined) return state;
  }
  const bars = data.stretches.flatMap(({ registers }) => registers.flatMap((lane) => lane.bars));
  return bars.find((bar) => bar.nodes.some((node) => nodes.includes(node)))?.state;
}

export function placeOf({ file = -1, line }: DesignNode): string | undefined {
  return line ? `${data.files[file]?.name.replace(/.*[/\\]/, "")}:${line}` : undefined;
}
