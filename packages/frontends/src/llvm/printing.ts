import {
  constant,
  formatConversion,
  parseFormat,
  pointerWidth,
  printsFloat,
  type Builder,
  type Conversion,
  type Operand,
} from "@wavestep/ir";
import type { Scope } from "./scope.js";

const widthsByLength: Readonly<Record<string, number>> = { hh: 8, h: 16, "": 32, ll: 64, j: 64 };

/** Lowers `printf`. Constant strings join the format, and any other string is printed by a loop. */
export function lowerPrint(scope: Scope, format: string, operands: readonly Operand[]): void {
  const { builder } = scope;
  const remaining = [...operands];
  let pending: { format: string; operands: Operand[] } = { format: "", operands: [] };
  const addText = (text: string): void => void (pending.format += text.replaceAll("%", "%%"));
  const flush = (): void => {
    if (pending.format !== "") builder.print(pending.format, pending.operands);
    pending = { format: "", operands: [] };
  };

  for (const piece of parseFormat(format, builder.location)) {
    if (typeof piece === "string") {
      addText(piece);
      continue;
    }
    const operand = remaining.shift() ?? scope.fail("the format has more conversions than there are arguments");
    const text = piece.letter === "s" ? scope.stringAt(operand)?.slice(0, piece.precision) : undefined;
    if (text !== undefined) {
      addText(piece.flags.includes("-") ? text.padEnd(piece.width) : text.padStart(piece.width));
    } else if (piece.letter === "s") {
      flush();
      printString(builder, builder.resize(operand, pointerWidth), piece);
    } else {
      const width = printsFloat(piece) ? 64 : (widthsByLength[piece.length] ?? Math.min(64, operand.width));
      pending.format += formatConversion(piece);
      pending.operands.push(builder.resize(operand, width));
    }
  }
  flush();
}

function printString(builder: Builder, pointer: Operand, { flags, width, precision }: Conversion): void {
  const start = constant(0, pointerWidth);
  const characterAt = (index: Operand): Operand =>
    builder.peek(builder.compute("offset", [pointer, index]), 8, 1, "character");
  const next = (index: Operand): Operand => builder.computeWith("add", index, 1);
  const isInString = (index: Operand): Operand => {
    const isCharacter = (): Operand => builder.computeWith("ne", characterAt(index), 0);
    if (precision === undefined) return isCharacter();
    const arms = [
      { condition: builder.computeWith("ult", index, precision), build: isCharacter },
      { build: () => constant(0, 1) },
    ];
    return builder.choose("within", arms) ?? constant(0, 1);
  };
  const pad = (length: Operand): void => {
    builder.loop(
      "pad",
      length,
      (index) => builder.computeWith("ult", index, width),
      (index) => (builder.print(" "), next(index)),
    );
  };

  if (width > 0 && !flags.includes("-")) pad(builder.loop("measure", start, isInString, next));
  const length = builder.loop(
    "string",
    start,
    isInString,
    (index) => (builder.print("%c", [characterAt(index)]), next(index)),
  );
  if (width > 0 && flags.includes("-")) pad(length);
}
