import { unitName, type Binding } from "../binding/binding.js";
import { groupBy } from "../collections.js";
import { formatLocation } from "../diagnostics.js";
import { phaseOf, type Cell, type Netlist } from "../netlist/netlist.js";
import type { Operand, Value } from "../values.js";
import { valueNames } from "./print.js";
import { quoteName, Spelling } from "./spelling.js";

/** A binding for people to read, as comments that can follow its schedule. Its names are those that pins use. */
export function listBinding({ schedule, units, registers, buses = [], registerFiles = [] }: Binding): string {
  const nameOf = valueNames(schedule);
  const lines = schedule.machines.flatMap((machine) => {
    const names = (values: readonly Value[]): string => values.map((value) => nameOf(machine, value)).join(", ");
    const instances = machine.states.flatMap((state) =>
      state.instances.map((instance) => ({ state, ...instance, unit: units.get(instance) })),
    );
    return [
      `binding of ${machine.process.name}`,
      ...[...groupBy(registers.get(machine) ?? [], ([, register]) => register)].map(
        ([register, bound]) => `  r${register}: ${names(bound.map(([value]) => value))}`,
      ),
      ...instances.flatMap(({ unit, state, operation: { opcode, result, location } }) =>
        unit
          ? `  ${unitName(unit)} in ^${state.name}: ${result ? `${names([result])} = ` : ""}${opcode} at ${formatLocation(location)}`
          : [],
      ),
      ...buses.flatMap(({ direction, carries }, index) => {
        const values = machine.states.flatMap((state) => carries.get(state) ?? []);
        return values.length > 0 ? `  ${direction} bus ${index}: ${names([...new Set(values)])}` : [];
      }),
      ...registerFiles
        .filter((file) => file.machine === machine)
        .map((file) => `  register file: ${file.registers.map((register) => `r${register}`).join(", ")}`),
    ];
  });
  return lines.map((line) => `; ${line}\n`).join("");
}

/** A netlist for people to read. */
export function listNetlist({ name, pins, cells }: Netlist): string {
  const spelling = new Spelling();
  const lines = [
    ...pins.map((pin) => `${pin.direction} ${quoteName(pin.name)}: ${spelling.operand(pin.net)}`),
    ...cells.flatMap((cell) => cellLines(cell, spelling)),
  ];
  return `netlist ${quoteName(name)}\n${lines.map((line) => `  ${line}\n`).join("")}end\n`;
}

function cellLines(cell: Cell, spelling: Spelling): string[] {
  const net = (operand: Operand): string => spelling.operand(operand);
  const phase = phaseOf(cell);
  const clock = phase ? ` clock ${phase.name}` : "";
  switch (cell.kind) {
    case "logic":
      return [`${spelling.definition(cell.output)} = ${cell.opcode} ${cell.operands.map(net).join(", ")}`];
    case "multiplexer":
    case "register": {
      const arms = cell.arms.map(({ select, data }) => `${net(data)} if ${net(select)}`).join(", ");
      const reset = cell.kind === "register" && cell.reset !== undefined ? ` reset ${cell.reset}` : "";
      const clear = cell.kind === "register" && cell.clear;
      const clearing = clear ? ` clear ${clear.bits} when ${net(clear.input)} = ${clear.level}` : "";
      return [`${spelling.definition(cell.output)} = ${cell.kind} ${arms}${reset}${clearing}${clock}`];
    }
    case "lookup":
      return [`${spelling.definition(cell.output)} = lookup ${net(cell.contents)}, ${net(cell.address)}`];
    case "ram":
      return [
        `ram ${quoteName(cell.name)}: [${cell.depth} x i${cell.width}]`,
        ...cell.ports.map(({ address, read, write }) => {
          const reading = read ? `, read ${spelling.definition(read.word)} if ${net(read.enable)}` : "";
          return `  port ${net(address)}${reading}${write ? `, write ${net(write.data)} if ${net(write.enable)}` : ""}`;
        }),
      ];
    case "controller":
      return [
        `controller ${quoteName(cell.name)} ${[cell.encoding ?? "binary"].flat().join(" ")}${clock}`,
        ...cell.states.map(({ output, transitions }) => {
          const targets = transitions.map(({ condition, target }) => `${net(target.output)} if ${net(condition)}`);
          return `  state ${net(output)}: ${targets.join(", ")}`;
        }),
      ];
    case "printer":
      return [`print ${[JSON.stringify(cell.format), ...cell.operands.map(net)].join(", ")} if ${net(cell.enable)}`];
  }
}
