import {
  cellInputs,
  cellOutputs,
  combinationalOrder,
  encodeStates,
  groupBy,
  isCombinational,
  isValue,
  phaseOf,
  zip,
  type Cell,
  type Controller,
  type ControlState,
  type Netlist,
  type Operand,
  type Phase,
  type Value,
} from "@wavestep/ir";

/** What one module of the text holds. Its combinational cells come first, each after those that feed it. */
export interface Contents {
  readonly cells: readonly Cell[];
  /** The nets that its cells, its pins or its parts read. */
  readonly used: ReadonlySet<Operand>;
}

/** A module below the top. */
export interface Part extends Contents {
  readonly name: string;
  readonly inputs: readonly Value[];
  readonly outputs: readonly Value[];
  /** Those of the clocks and `ap_rst` that it needs. */
  readonly controls: readonly Control[];
  /** If it is a multi-cycle path. */
  readonly cycles?: number;
}

export interface Hierarchy extends Contents {
  readonly parts: readonly Part[];
}

/** A netlist's modules. A net that passes from one to another is a port of both, and a wire of the top. */
export function hierarchyOf(netlist: Netlist): Hierarchy {
  const ordered = [...combinationalOrder(netlist), ...netlist.cells.filter((cell) => !isCombinational(cell))];
  const own = ordered.filter(({ part }) => part === undefined);
  const drafts = [...groupBy(ordered, ({ part }) => part)].map(([name, cells]) => {
    const [read, driven] = [new Set(cells.flatMap(cellInputs)), new Set(cells.flatMap(cellOutputs))];
    return { name, cells, read, driven, inputs: [...read].filter(isValue).filter((net) => !driven.has(net)) };
  });
  const used = new Set([
    ...netlist.pins.map(({ net }) => net),
    ...own.flatMap(cellInputs),
    ...drafts.flatMap(({ inputs }) => inputs),
  ]);
  const isReset = (cell: Cell): boolean =>
    cell.kind === "controller" ||
    (cell.kind === "register" && cell.reset !== undefined) ||
    (cell.kind === "printer" && !isAsynchronous(netlist));
  const parts = drafts.map(({ name, cells, read, driven, inputs }): Part => {
    const outputs = [...driven].filter((net) => used.has(net));
    const clocks = new Set(cells.filter((cell) => !isCombinational(cell)).map((cell) => phaseOf(cell) ?? "clock"));
    const controls = controlsOf(netlist).filter((it) => (it === "reset" ? cells.some(isReset) : clocks.has(it)));
    return {
      name,
      cells,
      used: new Set([...read, ...outputs]),
      inputs,
      outputs,
      controls,
      cycles: netlist.multiCycleParts?.get(name),
    };
  });
  return { cells: own, used, parts };
}

export type Control = "clock" | Phase | "reset";

/** The pins that a netlist implies. */
export function controlsOf({ reset, clocking }: Netlist): Control[] {
  const clocks: Control[] = ["clock", ...(clocking?.phases ?? [])];
  return reset === "none" ? clocks : [...clocks, "reset"];
}

export function isAsynchronous({ reset }: Netlist): boolean {
  return reset === "asynchronous";
}

export function cellsOf<Kind extends Cell["kind"]>({ cells }: Contents, kind: Kind): Extract<Cell, { kind: Kind }>[] {
  return cells.filter((cell): cell is Extract<Cell, { kind: Kind }> => cell.kind === kind);
}

export function codesOf({ states, encoding = "binary" }: Controller): Map<ControlState, string> {
  return new Map(zip(states, typeof encoding === "string" ? encodeStates(states.length, encoding) : encoding));
}

/** A state's transitions up to the first that is always taken, whose condition is left out. Else the last one stays. */
export function choicesOf(state: ControlState): { condition?: Operand; target: ControlState }[] {
  const last = state.transitions.findIndex(({ condition }) => !isValue(condition) && condition.bits === 1n);
  return [
    ...state.transitions.slice(0, last < 0 ? undefined : last),
    { target: state.transitions[last]?.target ?? state },
  ];
}

export function multiCyclePinsOf(
  { parts }: Hierarchy,
  nameOf: (part: Part, net: Value) => string,
): Map<string, number> {
  return new Map(
    parts.flatMap((part) =>
      part.outputs.flatMap((net): [string, number][] => (part.cycles ? [[nameOf(part, net), part.cycles]] : [])),
    ),
  );
}
