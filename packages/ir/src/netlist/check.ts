import { demand, WavestepError } from "../diagnostics.js";
import { typingFault } from "../opcodes.js";
import { indexWidth, isValue, type Operand } from "../values.js";
import {
  cellInputs,
  cellOutputs,
  driversOf,
  isCombinational,
  phaseOf,
  type Cell,
  type CombinationalCell,
  type Netlist,
} from "./netlist.js";

/** Throws unless every net has one driver, the widths agree, and there is no combinational loop. */
export function checkNetlist(netlist: Netlist): void {
  const driven = new Set<Operand>();
  const inputs = netlist.pins.filter((pin) => pin.direction === "input").map(({ net }) => net);
  for (const net of [...inputs, ...netlist.cells.flatMap(cellOutputs)]) {
    if (driven.has(net)) throw new WavestepError(`the net ${net.name} has two drivers`);
    driven.add(net);
  }
  for (const nets of [netlist.pins.map((pin) => pin.net), ...netlist.cells.map(cellInputs)]) {
    for (const net of nets)
      if (isValue(net) && !driven.has(net)) throw new WavestepError(`the net ${net.name} has no driver`);
  }
  demand(new Set(netlist.pins.map(({ name }) => name)).size === netlist.pins.length, "two pins have one name");
  for (const cell of netlist.cells) {
    const fault = cell.kind === "logic" && typingFault(cell.opcode, cell.output.width, cell.operands);
    if (fault) throw new WavestepError(fault, cell.location);
    const phase = phaseOf(cell);
    demand(
      !phase || !!netlist.clocking?.phases.includes(phase),
      `the netlist has no clock ${phase?.name}`,
      cell.location,
    );
    if (isTyped(cell)) continue;
    const name = cellOutputs(cell)[0]?.name ?? "";
    throw new WavestepError(`a net of the ${cell.kind} ${name} has the wrong width`, cell.location);
  }
  for (const { name, states, encoding } of netlist.cells.filter((cell) => cell.kind === "controller")) {
    const isCoded = (codes: readonly string[]): boolean =>
      new Set(codes.filter((code) => /^[01]+$/.test(code) && code.length === codes[0]?.length)).size === states.length;
    demand(
      typeof encoding !== "object" || isCoded(encoding),
      `the states of ${name} need different codes of one length`,
    );
  }
  for (const { output, clear } of netlist.cells.filter((cell) => cell.kind === "register")) {
    const isPin = !clear || inputs.some((net) => net === clear.input && net.width === 1);
    demand(isPin, `only an input pin of one bit can clear ${output.name}`);
  }
  const drivers = driversOf(netlist);
  for (const lookup of netlist.cells.filter((cell) => cell.kind === "lookup")) {
    const ram = drivers.get(lookup.contents);
    const isBeside = ram?.kind === "ram" && ram.contents === lookup.contents && ram.part === lookup.part;
    demand(
      isBeside && lookup.address.width === indexWidth(ram.depth),
      `${lookup.output.name} looks up no RAM of its module and size`,
    );
  }
  combinationalOrder(netlist);
}

function isTyped(cell: Cell): boolean {
  switch (cell.kind) {
    case "logic":
      return true;
    case "multiplexer":
    case "register":
      return cell.arms.every(({ select, data }) => select.width === 1 && data.width === cell.output.width);
    case "ram":
      return cell.ports.every(
        ({ address, read, write }) =>
          address.width === indexWidth(cell.depth) &&
          (!read || (read.enable.width === 1 && read.word.width === cell.width)) &&
          (!write || (write.enable.width === 1 && write.data.width === cell.width)),
      );
    case "lookup":
      return cell.output.width === cell.contents.width;
    case "controller":
      return [...cellInputs(cell), ...cellOutputs(cell)].every(({ width }) => width === 1);
    case "printer":
      return cell.enable.width === 1;
  }
}

/** The combinational cells, each after those that feed it and otherwise in the netlist's order. Throws at a loop. */
export function combinationalOrder(netlist: Netlist): CombinationalCell[] {
  const drivers = driversOf(netlist);
  const [entered, placed] = [new Set<Cell>(), new Set<CombinationalCell>()];
  const path: { cell: CombinationalCell; inputs: readonly Operand[]; next: number }[] = [];
  const enter = (cell: CombinationalCell): void => {
    entered.add(cell);
    path.push({ cell, inputs: cellInputs(cell), next: 0 });
  };
  for (const root of netlist.cells) {
    if (isCombinational(root) && !entered.has(root)) enter(root);
    for (let frame = path.at(-1); frame; frame = path.at(-1)) {
      const { cell } = frame;
      const input = frame.inputs[frame.next++];
      const feeder = input && drivers.get(input);
      if (!input) {
        placed.add(cell);
        path.pop();
      } else if (feeder && isCombinational(feeder) && !placed.has(feeder)) {
        if (entered.has(feeder)) {
          const reason = `a combinational loop runs through ${cell.output.name} and ${feeder.output.name}`;
          throw new WavestepError(reason, cell.location);
        }
        enter(feeder);
      }
    }
  }
  return [...placed];
}
