import {
  constant,
  groupBy,
  indexWidth,
  maximum,
  newValue,
  present,
  type Cell,
  type Controller,
  type ControlState,
} from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { high, Wiring } from "../wiring.js";

const options = z.object({
  logic: z.boolean().default(true).describe("Whether elements of one state become plain logic."),
  machines: z
    .enum(["connecting", "sharing", "none"])
    .default("connecting")
    .describe("Whether rings fork from a common first state, or share all their states, or stay apart."),
  levels: z
    .int()
    .positive()
    .default(1)
    .describe("The levels of blocks that stay apart. Deeper ones join their parents."),
});

/**
 * Logic and FSM collapsing (Chen and Küçükçakar 1997, §4.5). It merges the rings of one machine that have one clock. At
 * most one of those is out of its first state at a time. It changes no cycle.
 */
export const collapsing = definePass({
  name: "collapsing",
  summary: "Merges the small state machines of a hierarchical controller.",
  takes: "netlist",
  leaves: "netlist",
  prerequisites: ["controller"],
  options,
  run(netlist, { logic, machines, levels }, { note, warn }) {
    const rings = netlist.cells.filter((cell) => cell.kind === "controller").filter(({ block }) => block);
    if (rings.length === 0)
      warn('there are no rings to collapse: they come from the controller\'s style "hierarchical"');
    const stateless = rings.filter(({ states }) => logic && states.length === 1);
    const families = groupBy(rings, ({ block, clock, states }) =>
      machines === "none" || states.length === 1 ? undefined : JSON.stringify([block?.slice(0, levels), clock?.name]),
    );
    const groups = [...families.values()].filter((group) => group.length > 1);
    const replaced = new Set<Cell>([...stateless, ...groups.flat()]);
    if (replaced.size === 0) return "unchanged";

    const wiring = new Wiring();
    for (const cell of netlist.cells) if (!replaced.has(cell)) wiring.add(cell);
    for (const { states, part } of stateless)
      wiring.within({ part }, () => wiring.connect(restOf(states).output, high));
    for (const group of groups) {
      const block = present(present(group[0]).block).slice(0, levels);
      wiring.within({ part: group[0]?.part && block.at(-1) }, () =>
        collapse(wiring, group, block, machines === "sharing"),
      );
    }
    note(`${stateless.length} rings become logic, and ${groups.flat().length} others become ${groups.length}`);
    return { ...netlist, cells: wiring.finish(netlist.pins) };
  },
});

const restOf = (states: readonly ControlState[]): ControlState => present(states[0]);

function newState(name: string, location?: ControlState["location"]): ControlState {
  return { name, location, output: newValue(`in.${name}`, 1), transitions: [] };
}

/**
 * With state connecting, the rings fork from one first state and come back to it. With state sharing, they have the
 * states of the longest, and a register says whose they are.
 */
function collapse(wiring: Wiring, rings: readonly Controller[], block: readonly string[], isSharing: boolean): void {
  const [name, { clock, encoding }] = [present(block.at(-1)), present(rings[0])];
  const count = isSharing ? maximum(rings, ({ states }) => states.length) : 1;
  const common = Array.from({ length: count }, (_, offset) => newState(`${name}.${offset}`));
  const standIns = new Map(
    rings.flatMap(({ states }) =>
      states.map((state, offset) => [state, common[offset] ?? newState(state.name, state.location)]),
    ),
  );
  const owner = isSharing ? wiring.register(`${name}.owner`, indexWidth(rings.length), { clock }) : undefined;
  for (const [index, { states }] of rings.entries()) {
    const isOwner = owner ? wiring.computeWith("eq", owner.output, index, `${name}.runs${index}`) : high;
    for (const state of states) {
      const [standIn, isRest] = [present(standIns.get(state)), state === restOf(states)];
      // A ring leaves its first state only when it is enabled, so that state needs no owner.
      const gate = isRest ? high : isOwner;
      wiring.connect(state.output, wiring.both(standIn.output, gate, state.output.name));
      for (const { condition, target } of state.transitions) {
        const gated = wiring.both(gate, condition, `leave.${state.name}`);
        standIn.transitions.push({ condition: gated, target: present(standIns.get(target)) });
        if (isRest) owner?.arms.push({ select: condition, data: constant(index, owner.output.width) });
      }
    }
  }
  const states = [...new Set(standIns.values())];
  const codes = typeof encoding === "string" ? encoding : undefined;
  wiring.add({ kind: "controller", name: `${name}.state`, states, clock, encoding: codes });
}
