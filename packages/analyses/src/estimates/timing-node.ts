import type { Location, State } from "@wavestep/ir";

/** A `status` is a condition on its way to the controller. It takes no time, and nor does `sharing`. */
export type StepKind =
  | "register"
  | "pin"
  | "memory"
  | "control"
  | "multiplexer"
  | "unit"
  | "logic"
  | "wire"
  | "next-state"
  | "setup"
  | "status"
  | "sharing";

export interface Place {
  readonly state: State;
  readonly location: Location;
}

/** Something that a signal passes in one state. Paths end at a `setup`. */
export interface TimingNode extends Place {
  readonly kind: StepKind;
  readonly name: string;
  readonly delay: number;
  readonly feeders: TimingNode[];
}

export function node(
  { state, location }: Place,
  kind: StepKind,
  name: string,
  delay: number,
  feeders: TimingNode[],
): TimingNode {
  return { state, location, kind, name, delay, feeders };
}
