import { isConstant, type Operand, type Ram, type Register } from "@wavestep/ir";
import { indent, inRows, remark } from "../layout.js";
import type { Names } from "../names.js";
import { literal, range } from "./names.js";
import { clocked } from "./processes.js";
import type { Scope } from "./scope.js";

export function registerProcess({ output, arms, reset, clear, clock }: Register, names: Names): string[] {
  const name = names.of(output);
  const loads = arms.map(({ select, data }) => ({ select: names.net(select), load: `${name} <= ${names.net(data)};` }));
  const [only, another] = loads;
  const loading = another
    ? [
        "(* parallel_case *) case (1'b1)",
        ...indent([...loads.map(({ select, load }) => `${select}: ${load}`), "default: ;"]),
        "endcase",
      ]
    : only
      ? [only.select === literal(1n, 1) ? only.load : `if (${only.select}) ${only.load}`]
      : [];
  const setTo = (bits: bigint): string => `${name} <= ${literal(bits, output.width)};`;
  return clocked(names, loading, {
    clock,
    reset: reset === undefined ? undefined : setTo(reset),
    clear: clear && { ...clear, statement: setTo(clear.bits) },
  });
}

/** Yosys takes quadratic time over the words of one `initial` block, so a memory has many. */
export function declareRam(cell: Ram, scope: Scope): string[] {
  const [{ width, depth, initial, ports }, { names }] = [cell, scope];
  const name = names.of(cell);
  const rows = inRows(
    initial.map((bits, at) => `${name}[${at}] = ${literal(bits, width)};`),
    4,
  );
  const stride = Math.max(256, Math.ceil(depth / 256));
  const zeros = Array.from({ length: Math.ceil((depth - initial.length) / stride) }, (_, part) => {
    const [first, index] = [initial.length + part * stride, names.fresh(`${cell.name}_i`)];
    const loop = `for (${index} = ${first}; ${index} < ${Math.min(depth, first + stride)}; ${index} = ${index} + 1)`;
    return `integer ${index}; initial ${loop} ${name}[${index}] = ${literal(0n, width)};`;
  });
  return [
    `reg ${range(width)}${name} [0:${depth - 1}];${remark("//", cell)}`,
    ...ports.flatMap(({ read }) => (read ? scope.register(read.word, literal(0n, width)) : [])),
    ...rows.map((row) => `initial begin ${row} end`),
    ...zeros,
  ];
}

/** Undefined if the address is always inside. */
function insideTest({ depth }: Ram, address: Operand, names: Names): string | undefined {
  const isAlwaysInside = isConstant(address) ? address.bits < depth : depth === 2 ** address.width;
  return isAlwaysInside ? undefined : `${names.net(address)} < ${literal(BigInt(depth), address.width)}`;
}

export function wordAt(cell: Ram, address: Operand, names: Names): string {
  const [word, inside] = [`${names.of(cell)}[${names.net(address)}]`, insideTest(cell, address, names)];
  return inside ? `${inside} ? ${word} : ${literal(0n, cell.width)}` : word;
}

/** A process for each port. In one process the writes would have a priority, which block RAM does not offer. */
export function ramProcesses(cell: Ram, names: Names): string[] {
  return cell.ports.flatMap(({ address, read, write }) => {
    const word = `${names.of(cell)}[${names.net(address)}]`;
    const accesses = [
      ...(read ? [`if (${names.net(read.enable)}) ${names.of(read.word)} <= ${wordAt(cell, address, names)};`] : []),
      ...(write
        ? [
            `if (${[names.net(write.enable), insideTest(cell, address, names) ?? []].flat().join(" && ")}) ${word} <= ${names.net(write.data)};`,
          ]
        : []),
    ];
    return [`always @(posedge ${names.clock}) begin`, ...indent(accesses), "end"];
  });
}
