import { WavestepError, type Cell, type Operand } from "wavestep";
import { logicExpression } from "./logic.js";
import type { Nets } from "./nets.js";

export type CellOf<Kind> = Extract<Cell, { kind: Kind }>;

/** Start here: the lines for each kind of cell. The nets that it drives are declared already, as wires. */
export function printCell(cell: Cell, nets: Nets): string[] {
  switch (cell.kind) {
    case "logic":
      return [`assign ${nets.of(cell.output)} = ${logicExpression(cell, nets)};`];
    case "multiplexer":
      return [`assign ${nets.of(cell.output)} = ${choice(cell, "0", nets)};`];
    case "register":
      return printRegister(cell, nets);
    case "ram":
      return printRam(cell, nets);
    case "controller":
      return printController(cell, nets);
    case "lookup":
      return [`assign ${nets.of(cell.output)} = ${wordAt(`${nets.of(cell.contents)}$words`, cell.address, nets)};`];
    case "printer":
      return [`if (${nets.of(cell.enable)}) ${writeTask(cell, nets)};`];
  }
}

/** At most one arm is selected at a time, so their order does not matter. */
function choice({ arms }: CellOf<"multiplexer" | "register">, otherwise: string, nets: Nets): string {
  return arms.map(({ select, data }) => `${nets.of(select)} ? ${nets.of(data)} : `).join("") + otherwise;
}

/** Flip-flops that drive a net. */
function flipFlops(net: Operand, initial: bigint, next: string, nets: Nets): string[] {
  const name = nets.of(net);
  return [
    `reg [${net.width - 1}:0] ${name}$q = ${net.width}'d${initial};`,
    `assign ${name} = ${name}$q;`,
    `always @(posedge ap_clk) ${name}$q <= ${next};`,
  ];
}

function printRegister(cell: CellOf<"register">, nets: Nets): string[] {
  const { output, reset } = cell;
  const onReset = reset === undefined ? "" : `ap_rst ? ${output.width}'d${reset} : `;
  return flipFlops(output, reset ?? 0n, onReset + choice(cell, nets.of(output), nets), nets);
}

/** Past its last word, it reads 0 and ignores writes. */
function printRam(cell: CellOf<"ram">, nets: Nets): string[] {
  const { width, depth, initial, ports } = cell;
  const name = `${nets.nameOf(cell.contents ?? cell)}$words`;
  const contents = Array.from({ length: depth }, (_, at) => `initial ${name}[${at}] = ${width}'d${initial[at] ?? 0};`);
  const accesses = ports.flatMap(({ address, read, write }) => {
    const word = `${name}[${nets.of(address)}]`;
    const found = wordAt(name, address, nets);
    return [
      ...(read ? flipFlops(read.word, 0n, `${nets.of(read.enable)} ? (${found}) : ${nets.of(read.word)}`, nets) : []),
      ...(write ? [`always @(posedge ap_clk) if (${nets.of(write.enable)}) ${word} <= ${nets.of(write.data)};`] : []),
    ];
  });
  const declarations = [`localparam ${name}$depth = ${depth};`, `reg [${width - 1}:0] ${name} [0:${depth - 1}];`];
  return [...declarations, ...contents, ...accesses];
}

function wordAt(ram: string, address: Operand, nets: Nets): string {
  return `${nets.of(address)} < ${ram}$depth ? ${ram}[${nets.of(address)}] : 0`;
}

/** It numbers the states in their order, whatever `cell.encoding` asks for. */
function printController(cell: CellOf<"controller">, nets: Nets): string[] {
  const [name, { states }] = [nets.nameOf(cell), cell];
  const arms = states.map(({ transitions }, code) => {
    const ways = transitions.map(({ condition, target }) => `${nets.of(condition)} ? ${states.indexOf(target)} : `);
    return `  ${code}: ${name} <= ${ways.join("")}${code};`;
  });
  return [
    `reg [${(states.length - 1).toString(2).length - 1}:0] ${name} = 0;`,
    ...states.map(({ output }, code) => `assign ${nets.of(output)} = ${name} == ${code};`),
    `always @(posedge ap_clk) if (ap_rst) ${name} <= 0; else case (${name})`,
    ...arms,
    "endcase",
  ];
}

/** Verilog pads numbers differently from C, so it takes only a plain %d, %u and %x. */
function writeTask({ format, operands, location }: CellOf<"printer">, nets: Nets): string {
  const conversions = format.match(/%.?/g) ?? [];
  const other = conversions.find((conversion) => !["%d", "%u", "%x"].includes(conversion));
  if (other) throw new WavestepError("NAME prints only %d, %u and %x; --no-print drops the prints", location);
  const octal = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const text = format
    .replace(/[^ -~]|["\\]/g, octal)
    .replace(/%[du]/g, "%0d")
    .replaceAll("%x", "%0h");
  const values = operands.map((it, index) => (conversions[index] === "%d" ? `$signed(${nets.of(it)})` : nets.of(it)));
  return `$write(${[`"${text}"`, ...values].join(", ")})`;
}
