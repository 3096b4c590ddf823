import { demand, WavestepError } from "../diagnostics.js";
import { reversePostorder } from "../flow.js";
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
    demand(!driven.has(net), `the net ${net.name} has two drivers`);
    driven.add(net);
  }
  for (const net of [...netlist.pins.map((pin) => pin.net), ...netlist.cells.flatMap(cellInputs)].filter(isValue)) {
    demand(driven.has(net), `the net ${net.name} has no driver`);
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
    const isTyped = expectedWidths(cell).every(([net, width]) => net.width === width);
    demand(isTyped, `a net of the ${cell.kind} ${cellOutputs(cell)[0]?.name ?? ""} has the wrong width`, cell.location);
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

type Expectation = [net: Operand, width: number];

function expectedWidths(cell: Cell): Expectation[] {
  switch (cell.kind) {
    case "logic":
      return [];
    case "multiplexer":
    case "register":
      return cell.arms.flatMap(({ select, data }): Expectation[] => [
        [select, 1],
        [data, cell.output.width],
      ]);
    case "ram":
      return cell.ports.flatMap(({ address, read, write }) => {
        const expectations: Expectation[] = [[address, indexWidth(cell.depth)]];
        if (read) expectations.push([read.enable, 1], [read.word, cell.width]);
        if (write) expectations.push([write.enable, 1], [write.data, cell.width]);
        return expectations;
      });
    case "lookup":
      return [[cell.output, cell.contents.width]];
    case "controller":
      return [...cellInputs(cell), ...cellOutputs(cell)].map((net) => [net, 1]);
    case "printer":
      return [[cell.enable, 1]];
  }
}

/** The combinational cells, each after those that feed it and otherwise in the netlist's order. Throws at a loop. */
export function combinationalOrder(netlist: Netlist): CombinationalCell[] {
  const drivers = driversOf(netlist);
  const feeders = (cell: Cell): CombinationalCell[] =>
    cellInputs(cell)
      .flatMap((net) => drivers.get(net) ?? [])
      .filter(isCombinational);
  const order = reversePostorder<Netlist | CombinationalCell>({
    entry: netlist,
    successors: (node) => ("cells" in node ? node.cells.filter(isCombinational) : feeders(node)).reverse(),
  });
  const placed = new Set<CombinationalCell>();
  for (const cell of order.reverse().filter((node) => "kind" in node)) {
    const late = feeders(cell).find((feeder) => !placed.has(feeder));
    demand(!late, `a combinational loop runs through ${cell.output.name} and ${late?.output.name}`, cell.location);
    placed.add(cell);
  }
  return [...placed];
}
