import { isConstant, type Operand, type Ram, type Register } from "@wavestep/ir";
import { indent, inRows, remark, separated } from "../layout.js";
import { multiplexerExpression } from "./logic.js";
import { typeOf, zeroOf, type VhdlNames } from "./names.js";
import { clocked } from "./processes.js";

/** VHDL has no case without a priority, so the arms are ORed. */
export function registerProcess({ output, arms, reset, clear, clock }: Register, names: VhdlNames): string[] {
  const [name, [only, another]] = [names.of(output), arms];
  const load = another
    ? [
        `if (${arms.map(({ select }) => names.net(select)).join(" or ")}) = '1' then`,
        ...indent([`${name} <= ${multiplexerExpression({ kind: "multiplexer", arms, output }, names)};`]),
        "end if;",
      ]
    : only
      ? [`if ${names.holds(only.select)} then ${name} <= ${names.net(only.data)}; end if;`]
      : [];
  if (!only && !clear && reset === undefined) return [];
  const setTo = (bits: bigint): string => `${name} <= ${names.literal(bits, output.width)};`;
  return clocked(names, load, {
    clock,
    reset: reset === undefined ? undefined : setTo(reset),
    clear: clear && { ...clear, statement: setTo(clear.bits) },
  });
}

/** A RAM is a variable of its process, unless lookups must see it. */
export function declareRam(cell: Ram, names: VhdlNames): string[] {
  const { width, depth, initial, contents } = cell;
  const type = names.fresh(`${cell.name}_words`);
  const words = initial.map((bits, at) => `${at} => ${names.literal(bits, width)}`);
  const all = separated([...words, ...(initial.length < depth ? [`others => ${zeroOf(width)}`] : [])], ",");
  return [
    `type ${type} is array (0 to ${depth - 1}) of ${typeOf(width)};`,
    `${contents ? "signal" : "variable"} ${names.of(cell)} : ${type} := (${remark("--", cell)}`,
    ...indent(inRows(all, 4)),
    ");",
  ];
}

export function wordAt(cell: Ram, address: Operand, names: VhdlNames): { word: string; inside?: string } {
  const word = `${names.of(cell)}(to_integer(${names.vector(address)}))`;
  const isAlwaysInside = isConstant(address) ? address.bits < cell.depth : cell.depth === 2 ** address.width;
  return { word, inside: isAlwaysInside ? undefined : `${names.vector(address)} < ${cell.depth}` };
}

/** All reads come before all writes, so that they see the old words. */
export function ramProcess(cell: Ram, names: VhdlNames): string[] {
  const within = (condition: string | undefined, statement: string, otherwise?: string): string =>
    condition ? `if ${condition} then ${statement}${otherwise ? ` else ${otherwise}` : ""} end if;` : statement;
  const reads = cell.ports.flatMap(({ address, read }) => {
    if (!read) return [];
    const [{ word, inside }, name] = [wordAt(cell, address, names), names.of(read.word)];
    return within(names.holds(read.enable), within(inside, `${name} <= ${word};`, `${name} <= ${zeroOf(cell.width)};`));
  });
  const writes = cell.ports.flatMap(({ address, write }) => {
    if (!write) return [];
    const { word, inside } = wordAt(cell, address, names);
    return within(
      names.holds(write.enable),
      within(inside, `${word} ${cell.contents ? "<=" : ":="} ${names.net(write.data)};`),
    );
  });
  return clocked(names, [...reads, ...writes], { declarations: cell.contents ? [] : declareRam(cell, names) });
}
