import { isOpcode, type Opcode } from "@wavestep/ir";

/** What a graph's node does: an opcode, an access of memory, input or output, or nothing that takes time. */
export type GraphOperation = Opcode | "memory" | "io" | "nop";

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
  memory: "load lod ld memr read store str st memw write mem memory",
  io: "imp exp in out input output io",
  nop: "nop noop const constant source sink start end",
};

const operations = new Map<string, GraphOperation>();
for (const [operation, words] of Object.entries(spellings)) {
  if (!isOpcode(operation) && operation !== "memory" && operation !== "io" && operation !== "nop") continue;
  for (const word of [operation, ...words.split(" ")]) operations.set(word, operation);
}

export const operationSpellings: readonly string[] = [...operations.keys()].filter((word) => /^[a-z]/.test(word));

/** Understands a label in any letter case, and with more around it: `MUL`, `add_3`, `*1`, `v2: +` or `t = a * b`. */
export function operationNamed(label: string): GraphOperation | undefined {
  const text = label
    .trim()
    .toLowerCase()
    .replace(/\\[nlr]/g, " ");
  if (isOpcode(text)) return text;
  const symbols = text.match(/[<>=!]=|<<|>>|&&|\|\||\+\+|--|[^\w\s()[\]=:.,;#]/g) ?? [];
  const found = (words: readonly string[]): Set<GraphOperation> =>
    new Set(words.flatMap((word) => operations.get(word) ?? []));
  const byWord = found(text.match(/[a-z]+/g) ?? []);
  const [only, another] =
    byWord.size > 0 && !text.includes("=") ? byWord : found(symbols).size > 0 ? found(symbols) : byWord;
  return another ? undefined : only;
}
