import {
  demand,
  findCycle,
  NameScope,
  present,
  successorsInStep,
  type Argument,
  type Module,
  type Process,
} from "@wavestep/ir";
import type { Net } from "../lowering/context.js";
import { unite } from "../values/bits.js";
import { isSigned, widthOf } from "../values/types.js";
import type { Elaborated } from "./elaboration.js";
import type { Library } from "./library.js";
import { Roms, warnOfRegisters } from "./memories.js";
import { Network, pinFor } from "./network.js";
import { Root, type Stateful } from "./root.js";
import { surveyAll, type Surveyed } from "./survey.js";
import { sweep } from "./sweep.js";

export interface Assembled {
  readonly module: Module;
  readonly network: Network;
}

/** Lowers a design. Which unclocked processes have state shows only once that is done, and then it is done again. */
export function assemble(library: Library, design: Elaborated, isFree: boolean): Assembled {
  const processes = surveyAll(library, design.processes, isFree);
  const stateful = new Map<Surveyed, "always" | "watchful">();
  const unclocked = processes.filter(({ shape }) => shape.kind === "unclocked");
  for (const process of unclocked) {
    const unlisted = unlistedIn(process);
    if (unlisted.length > 0)
      library.warn(
        `the sensitivity list lacks ${unlisted.join(", ")}, so this process runs only in steps in which a listed signal has changed`,
        process.location,
      );
    if (unlisted.length > 0 || process.rams.length > 0) stateful.set(process, "watchful");
  }
  const network = new Network(design.ports, processes, new Roms(isFree, library.warn), {
    warn: library.warn,
    spend: library.spend,
  });
  const driven = new Set(processes.flatMap((process) => network.driversIn(process).map(({ net }) => net)));
  for (const { name, location } of design.ports.filter((net) => net.pin === "output" && !driven.has(net)))
    library.warn(`nothing drives the output ${name}, so it keeps its initial value`, location);
  let module = lower(design, network, stateful);
  const [known, kept] = [stateful.size, new Set<unknown>(module.storage)];
  for (const process of unclocked.filter((it) => !stateful.has(it))) {
    const variables = [...process.variables.keys()].filter((cell) =>
      network.stateOf(process, cell).signals.some((it) => kept.has(it)),
    );
    const latches = network.driversIn(process).filter(({ registers }) => registers.signals.some((it) => kept.has(it)));
    const names = [...variables, ...latches.map(({ net }) => net)].map(({ name }) => name);
    if (names.length === 0) continue;
    stateful.set(process, variables.length > 0 ? "watchful" : "always");
    library.warn(
      `this process has no clock, but may keep the value of ${names.join(", ")}; that takes a register, which changes once in a step`,
      process.location,
    );
  }
  if (stateful.size > known) module = lower(design, network, stateful);
  const clocked = processes.filter(({ shape }) => shape.kind !== "unclocked");
  warnOfRegisters(
    clocked.flatMap(({ drives }) => [...drives.keys()]),
    module,
    isFree,
    library.warn,
  );
  if (network.clock?.isRising === false)
    library.warn(
      "the source is clocked on the falling edge, and the hardware on the rising one: invert its clock",
      network.clock.location,
    );
  return { module: withUniqueNames(module), network };
}

function unlistedIn({ shape, reads }: Surveyed): string[] {
  if (shape.kind !== "unclocked" || shape.sensitivity === "all") return [];
  const { sensitivity } = shape;
  const missing = reads.filter(
    ({ net, low, width }) =>
      !unite(sensitivity.filter((tap) => tap.net === net)).some(
        (it) => it.low <= low && low + width <= it.low + it.width,
      ),
  );
  return [...new Set(missing.map(({ net }) => net.name))];
}

function lower({ entity: { name, location }, ports }: Elaborated, network: Network, stateful: Stateful): Module {
  const clocked = network.processes.filter(({ shape }) => shape.kind !== "unclocked");
  const processes = clocked.map((process): Process => {
    const root = new Root(network, stateful, process.name, process.location);
    root.buildClocked(process);
    return root.flow.process;
  });
  const pins = ports.filter((net) => net !== network.clock?.clock.net && widthOf(net.type) > 0);
  const driven = new Set(network.signals.map(({ argument }) => argument));
  const outputs = new Map(
    pins.filter((net) => !driven.has(net.name)).map((net) => [net, { ...pinFor(net), isImmediate: true }]),
  );
  if (outputs.size > 0 || stateful.size > 0 || processes.length === 0) {
    const root = new Root(network, stateful, "logic", location);
    root.buildUnclocked(outputs);
    processes.push(root.flow.process);
  }
  const clock = network.clock?.clock.net.name ?? "ap_clk";
  demand(
    pins.every((net) => net.name !== clock),
    `${clock} is the name of the hardware's own clock`,
    location,
  );
  const hasLoop = processes.some(({ blocks }) => findCycle(blocks, successorsInStep));
  const module: Module = {
    form: "behaviour",
    name,
    location,
    signature: {
      arguments: pins.map(argumentFor),
      result: undefined,
      stepping: { clock, timing: network.clock || !hasLoop ? "fixed" : "free" },
    },
    top: present(processes[0]),
    peers: processes.slice(1),
    processes,
    storage: [
      ...network.signals,
      ...outputs.values(),
      ...network.processes.flatMap(({ rams }) => rams.map(({ memory }) => memory)),
      ...network.roms.all,
    ],
  };
  sweep(module);
  return module;
}

function argumentFor({ name, type, pin }: Net): Argument {
  return { name, kind: present(pin), width: widthOf(type), signed: isSigned(type), length: 1 };
}

function withUniqueNames(module: Module): Module {
  const [names, isPin] = [
    new NameScope("."),
    (it: Module["storage"][number]): number => Number(it.kind === "signal" && it.argument !== undefined),
  ];
  for (const it of [...module.storage.toSorted((a, b) => isPin(b) - isPin(a)), ...module.processes])
    it.name = names.claim(it.name);
  return module;
}
