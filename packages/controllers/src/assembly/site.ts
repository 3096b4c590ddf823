import type { Binding, Instance, Process, Routes, UnitLibrary } from "@wavestep/ir";
import type { Wiring } from "../wiring.js";
import type { Buses } from "./buses.js";
import type { Sequencer } from "./sequencer.js";

/** What the machines of one design share. */
export interface Site {
  readonly wiring: Wiring;
  readonly binding: Binding;
  readonly library: UnitLibrary;
  readonly routes: Routes;
  readonly buses: Buses;
  /** Whether an instance is plain logic with no multiplexers before it. */
  isUnshared(instance: Instance): boolean;
  sequencerOf(process: Process): Sequencer;
}
