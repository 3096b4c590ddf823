import type { Binding } from "../binding/binding.js";
import { groupBy } from "../collections.js";
import type { Cell, Netlist } from "../netlist/netlist.js";
import type { Operand } from "../values.js";
import { describeOperation } from "./describe.js";
import { quoteName, Spelling } from "./spelling.js";

/** A binding for people to read, as comments that can follow its schedule. */
export function listBinding({ schedule, units, registers }: Binding): string {
  const lines = schedule.machines.flatMap((machine) => [
    `binding of ${machine.process.name}`,
    ...[...groupBy(registers.get(machine) ?? [], ([, register]) => register)].map(
      ([register, values]) => `  register ${register}: ${values.map(([{ name }]) => `%${name}`).join(", ")}`,
    ),
    ...machine.states.flatMap(({ name, instances }) =>
      instances
        .filter((instance) => units.has(instance))
        .map((instance) => `  unit ${units.get(instance)} in ^${name}: ${describeOperation(instance.operation)}`),
    ),
  ]);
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
  switch (cell.kind) {
    case "logic":
      return [`${spelling.definition(cell.output)} = ${cell.opcode} ${cell.operands.map(net).join(", ")}`];
    case "multiplexer":
    case "register": {
      const arms = cell.arms.map(({ select, data }) => `${net(data)} if ${net(select)}`).join(", ");
      const reset = cell.kind === "register" && cell.reset !== undefined ? ` reset ${cell.reset}` : "";
      return [`${spelling.definition(cell.output)} = ${cell.kind} ${arms}${reset}`];
    }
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
        `controller ${quoteName(cell.name)}`,
        ...cell.states.map(({ output, transitions }) => {
          const targets = transitions.map(({ condition, target }) => `${net(target.output)} if ${net(condition)}`);
          return `  state ${net(output)}: ${targets.join(", ")}`;
        }),
      ];
    case "printer":
      return [`print ${[JSON.stringify(cell.format), ...cell.operands.map(net)].join(", ")} if ${net(cell.enable)}`];
  }
}
