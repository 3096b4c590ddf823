import {
  NameScope,
  present,
  reversePostorder,
  stateFlowOf,
  type Block,
  type Machine,
  type Process,
  type State,
} from "@wavestep/ir";
import { demandStates, machineOf } from "../control-flow/assembly.js";
import { StateBuilder } from "./states.js";
import type { Timetable } from "./timetable.js";

/** Joins the states of a process's regions. A region that only false paths lead to is left out. */
export function assembleMachine(
  process: Process,
  regions: readonly (readonly Block[])[],
  awaited: ReadonlyMap<Block, Process>,
  timetableOf: (blocks: readonly Block[]) => Timetable,
): Machine {
  const names = new NameScope(".");
  const newState = ({ name, location }: Block): State => ({
    name: names.claim(name),
    location,
    instances: [],
    transitions: [],
  });
  const heads = regions.map((blocks) => present(blocks[0]));
  const firstStates = new Map(
    heads.map((head) => [head, { ...newState(head), enters: head, awaits: awaited.get(head) }]),
  );
  const firstStateOf = (head: Block): State => present(firstStates.get(head));

  const states = regions.flatMap((blocks) => new StateBuilder(timetableOf(blocks), { newState, firstStateOf }).build());
  demandStates(process, states.length);
  const machine = machineOf(process, states);
  const reachable = new Set(reversePostorder(stateFlowOf(machine)));
  return { ...machine, states: states.filter((state) => reachable.has(state)) };
}
