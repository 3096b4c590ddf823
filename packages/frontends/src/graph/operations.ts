import { isOpcode, type Opcode } from "@wavestep/ir";

/** What a graph's node does: an opcode, an access of memory, input or output, or nothing that takes time. */
export type GraphOperation = Opcode | "load" | "store" | "io" | "nop";

const spellings: Readonly<Partial<Record<GraphOperation, string>>> = {
  add: "+ ++ plus addition adder sum inc incr",
  sub: "- − -- minus subtract subtraction neg dec decr",
  mul: "* × · mult multiply multiplication times mpy",
  sdiv: "/ ÷ div divide division",
  srem: "% mod rem",
  slt: "< > les less lt gt greater cmp compare comp blt bgt",
  sle: "<= >= ≤ ≥ le ge leq geq ble bge",
  eq: "== beq equal",
  ne: "!= ≠ neq bne",
  and: "& &&",
  or: "| ||",
  xor: "^ ~ ! not",
  shl: "<< lsl sll shift",
  lshr: ">> lsr srl shr",
  ashr: "asr sra",
  select: "mux sel",
  load: "lod ld memr read mem memory",
  store: "str st memw write",
  io: "imp exp in out input output io",
  nop: "nop noop const constant source sink start end",
};

const operations = new Map<string, GraphOperation>();
for (const [operation, words] of Object.entries(spellings)) {
  if (
    !isOpcode(operation) &&
    operation !== "load" &&
    operation !== "store" &&
    operation !== "io" &&
    operation !== "nop"
  )
    continue;
  for (const word of [operation, ...words.split(" ")]) operations.set(word, operation);
}

export const operationSpellings: readonly string[] = [...operations.keys()].filter((word) => /^[a-z]/.test(word));

const operand = String.raw`-?[\p{L}\p{N}_.']+`;
const binary = new RegExp(
  String.raw`^${operand} ?([-+*/%&^<>×·÷−≤≥≠]|[<>=!]=|<<|>>|&&|\|\||(?<= )\|) ?${operand}$`,
  "u",
);
const indexed = /^[\p{L}\p{N}_.]+(\[[^\]]*\])+$/u;

/**
 * Understands a label in any letter case: a word or a symbol with a number or a name beside it (`MUL`, `add_3`, `*1`,
 * `v2: +`, `{n1|+}`), or an assignment of one operation (`t = a * b`, `t = x[i]`). Anything that is unclear is unknown.
 */
export function operationNamed(label: string): GraphOperation | undefined {
  const text = label
    .toLowerCase()
    .replace(/\\[nlr]|<f\d+>/g, " ")
    .replace(/\s+/g, " ")
    .replace(/;$/, "")
    .trim();
  if (isOpcode(text) || operations.has(text)) return isOpcode(text) ? text : operations.get(text);
  const [, target, source = text] = /^([^=<>!]+?) ?:?=(?!=) ?(.+)$/.exec(text) ?? [];
  if (indexed.test(target ?? "")) return new RegExp(`^${operand}$`, "u").test(source) ? "store" : undefined;
  if (indexed.test(source)) return "load";
  const [, symbol] = binary.exec(source) ?? [];
  if (symbol !== undefined && !/^[a-z]+-\d+$/.test(text)) return operations.get(symbol);
  if (target !== undefined) return operations.get(/^([a-z]+) ?\([^()]*\)$/.exec(source)?.[1] ?? "");

  const tokens =
    text.match(/\p{L}+|[^\p{L}\p{N}\s_.,:#|{}()]+/gu)?.filter((token) => token !== "-" || !/^[a-z]+-\d+$/.test(text)) ??
    [];
  const symbols = tokens.filter((token) => !/\p{L}/u.test(token));
  const [only, another] = new Set(
    (symbols.length > 0 ? symbols : tokens.filter((word) => operations.has(word))).map((token) =>
      operations.get(token),
    ),
  );
  return another === undefined && symbols.length < 2 ? only : undefined;
}
