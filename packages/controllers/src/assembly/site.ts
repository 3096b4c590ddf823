import type { Binding, Instance, Process, Routes, Threads, UnitLibrary } from "@wavestep/ir";
import type { Wiring } from "../wiring.js";
import type { Barrier } from "./barrier.js";
import type { Buses } from "./buses.js";
import type { Phases } from "./phases.js";
import type { Sequencer } from "./sequencer.js";
import type { Stalls } from "./stalls.js";

/** What the machines of one design share. */
export interface Site {
  readonly wiring: Wiring;
  readonly binding: Binding;
  readonly library: UnitLibrary;
  readonly routes: Routes;
  readonly buses: Buses;
  readonly threads: Threads;
  readonly phases: Phases;
  readonly stalls: Stalls;
  /** Only a stepped design has one. */
  readonly barrier: Barrier | undefined;
  /** Whether an instance is plain logic with no multiplexers before it. */
  isUnshared(instance: Instance): boolean;
  sequencerOf(process: Process): Sequencer;
}
