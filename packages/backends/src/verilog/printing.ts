import {
  formatConversion,
  formatPieces,
  isConstant,
  printsFloat,
  type Conversion,
  type Operand,
  type Printer,
} from "@wavestep/ir";
import type { Names } from "../names.js";

/** The lines that print, for simulation only. Verilog pads numbers differently from C, so a task does that. */
export function printingLines(printers: readonly Printer[], names: Names): string[] {
  if (printers.length === 0) return [];
  const task = names.fresh("print_integer");
  const body = printers.flatMap(({ enable, format, operands }) => [
    `  if (${names.net(enable)}) begin`,
    ...formatPieces(format, operands).map(
      (piece) => `    ${typeof piece === "string" ? write(piece) : convert(...piece, names, task)};`,
    ),
    "  end",
  ]);
  const usesTask = body.some((line) => line.startsWith(`    ${task}(`));
  return [
    "`ifndef SYNTHESIS",
    ...(usesTask ? unlinted(integerTask(task)) : []),
    `always @(posedge ${names.clock}) ${names.reset === "synchronous" ? "if (!ap_rst) " : ""}begin`,
    ...body,
    "end",
    "`endif",
  ];
}

/** The task is software: it assigns in sequence, and its variables may have the names of nets. */
function unlinted(lines: readonly string[]): string[] {
  const pragmas = (setting: string): string[] =>
    ["BLKSEQ", "VARHIDDEN"].map((rule) => `// verilator lint_${setting} ${rule}`);
  return [...pragmas("off"), ...lines, ...pragmas("on")];
}

function write(text: string): string {
  const escapes: Readonly<Record<string, string>> = { "\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\", "%": "%%" };
  const escape = (character: string): string =>
    escapes[character] ?? `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return `$write("${text.replace(/[^ -~]|["\\%]/g, escape)}")`;
}

function convert(conversion: Conversion, operand: Operand, names: Names, task: string): string {
  const { letter, flags, width, precision } = conversion;
  const net = names.net(operand);
  if (printsFloat(conversion)) return `$write("${formatConversion(conversion)}", $bitstoreal(${net}))`;
  if (letter === "c") {
    const byte = isConstant(operand) ? `8'd${operand.bits & 0xffn}` : operand.width > 8 ? `${net}[7:0]` : net;
    const padding = " ".repeat(Math.max(0, width - 1));
    return `$write("${flags.includes("-") ? `%c${padding}` : `${padding}%c`}", ${byte})`;
  }
  const isSigned = letter === "d" || letter === "i";
  if (flags === "" && width === 0 && precision === undefined && letter !== "X") {
    return isSigned
      ? `$write("%0d", $signed(${net}))`
      : `$write("%0${letter === "u" ? "d" : letter === "x" ? "h" : "o"}", ${net})`;
  }
  const wide = operand.width < 64 ? `{${64 - operand.width}'d0, ${net}}` : net;
  const flag = (character: string): string => `1'b${Number(flags.includes(character))}`;
  const settings = [operand.width, `"${isSigned ? "d" : letter}"`, width, precision ?? -1, ...[..."-+ #0"].map(flag)];
  return `${task}(${wide}, ${settings.join(", ")})`;
}

function integerTask(name: string): string[] {
  return `task ${name}(
  input [63:0] bits, input integer size, input [7:0] letter, input integer field, input integer precision,
  input left, input plus, input space, input alternate, input zeros
);
  reg [63:0] radix, magnitude, rest, digit;
  reg [7:0] sign;
  reg based;
  reg [175:0] digits;
  integer count, leading, padding;
  begin
    radix = letter == "o" ? 8 : letter == "x" || letter == "X" ? 16 : 10;
    sign = letter != "d" ? 0 : bits[size - 1] ? "-" : plus ? "+" : space ? " " : 0;
    magnitude = sign == "-" ? (64'd1 << size) - bits : bits;
    based = alternate && radix == 16 && magnitude != 0;
    count = 0;
    for (rest = magnitude; rest != 0; rest = rest / radix) begin
      digit = rest % radix;
      digits[8 * count +: 8] = digit[7:0] + (digit < 10 ? "0" : letter == "X" ? 8'd55 : 8'd87);
      count = count + 1;
    end
    leading = (precision < 0 ? 1 : precision) - count;
    if (leading < 1) leading = alternate && radix == 8 ? 1 : 0;
    padding = field - count - leading - (sign != 0 ? 1 : 0) - (based ? 2 : 0);
    if (padding < 0) padding = 0;
    if (zeros && !left && precision < 0) begin
      leading = leading + padding;
      padding = 0;
    end
    if (!left) repeat (padding) $write(" ");
    if (sign != 0) $write("%c", sign);
    if (based) $write("0%c", letter);
    repeat (leading) $write("0");
    for (count = count - 1; count >= 0; count = count - 1) $write("%c", digits[8 * count +: 8]);
    if (left) repeat (padding) $write(" ");
  end
endtask`.split("\n");
}
