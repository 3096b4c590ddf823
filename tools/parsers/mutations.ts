import type { Chance } from "@wavestep/ir";

/** A text has one character for each byte of its file. `donor` is another sample of its format. */
type Mutation = (text: string, chance: Chance, donor: string) => string;

const tokenPattern = /"[^"\n]*"|[A-Za-z_]+|\d+|\s+|[^]/g;
const closers = new Map(["()", "[]", "{}", "<>"].map(([open, close]) => [open, close]));
const powers = [8n, 12n, 16n, 20n, 24n, 31n, 32n, 53n, 64n, 1024n].flatMap((n) => [2n ** n - 1n, 2n ** n]);
const numbers = [...powers.map(String), "0", "0", "1", "-1", "999999", "-2147483648", "0.5", "1e-9", "1e999", "0x"];
/** Among them are names that every JavaScript object has. */
const words = ["constructor", "__proto__", "toString", "length", "null", "true", "[]", "{}", "\xc3\xa9", ""];

/** Enough to overflow the stack in any unguarded recursion, and to make a quadratic cost show. */
const mostAddedBytes = 60_000;

const bytesOf = (text: string): string[] => [...text];
const tokensOf = (text: string): string[] => text.match(tokenPattern) ?? [];
const linesOf = (text: string): string[] => text.split(/(?<=\n)/);

/** The edits of a run of pieces, which are bytes, tokens or lines. */
function editsOf(split: (text: string) => string[]): Record<"cut" | "copy" | "move" | "splice", Mutation> {
  const edit =
    (change: (pieces: string[], start: number, length: number, chance: Chance, donor: string) => void): Mutation =>
    (text, chance, donor) => {
      const pieces = split(text);
      change(pieces, chance.integer(0, pieces.length - 1), chance.pick([1, 1, 1, 2, 3, 8]), chance, donor);
      return pieces.join("");
    };
  const insert = (pieces: string[], run: readonly string[], chance: Chance): void =>
    void pieces.splice(chance.integer(0, pieces.length), 0, ...run);
  return {
    cut: edit((pieces, start, length) => pieces.splice(start, length)),
    copy: edit((pieces, start, length) => pieces.splice(start, 0, ...pieces.slice(start, start + length))),
    move: edit((pieces, start, length, chance) => insert(pieces, pieces.splice(start, length), chance)),
    splice: edit((pieces, start, length, chance, donor) => {
      const others = split(donor);
      const from = chance.integer(0, others.length - 1);
      pieces.splice(start, chance.pick([0, length]), ...others.slice(from, from + length));
    }),
  };
}

/** Changes one of the matches of a global pattern. */
function replacing(pattern: RegExp, change: (old: string, chance: Chance, peers: string[]) => string): Mutation {
  return (text, chance) => {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return text;
    const [{ 0: old, index }, peers] = [chance.pick(matches), matches.map(([match]) => match)];
    return text.slice(0, index) + change(old, chance, peers) + text.slice(index + old.length);
  };
}

function copiesOf(length: number, chance: Chance): number {
  return Math.min(chance.pick([30, 200, mostAddedBytes]), Math.floor(mostAddedBytes / Math.max(1, length)));
}

/** Repeats a run of tokens. */
const chain: Mutation = (text, chance) => {
  const tokens = tokensOf(text);
  const start = chance.integer(0, tokens.length - 1);
  const run = tokens.slice(start, start + chance.pick([1, 2, 2, 3, 4, 4, 6, 12])).join("");
  return tokens.toSpliced(start, 0, run.repeat(copiesOf(run.length, chance))).join("");
};

/** Repeats a pair of brackets, and some tokens before it, around what it holds. */
const nestBrackets: Mutation = (text, chance) => {
  const tokens = tokensOf(text);
  const opens = [...tokens.keys()].filter((index) => closers.has(tokens[index]));
  if (opens.length === 0) return text;
  const start = chance.pick(opens);
  const [open, close = ""] = [tokens[start], closers.get(tokens[start])];
  let depth = 0;
  const end = tokens.findIndex((it, at) => at >= start && (depth += Number(it === open) - Number(it === close)) === 0);
  const [before, after] = [chance.pick([0, 0, 1, 2]), chance.pick([0, 0, 3, 4])];
  const opening = tokens.slice(Math.max(0, start - before), start + 1 + after).join("");
  return nested(tokens, [start + 1 + after, opening], [Math.max(start, end), close], chance);
};

/** Repeats a line, and the next that is indented no more, which is likely to end its construct. */
const nestLines: Mutation = (text, chance) => {
  const lines = linesOf(text);
  const start = chance.integer(0, lines.length - 1);
  const indent = (line = ""): number => line.search(/\S/);
  const end = lines.findIndex((line, at) => at > start && indent(line) <= indent(lines[start]));
  const [opening, closing] = [start, end].map((at) => lines[at]?.trimStart() ?? "");
  return nested(lines, [start, opening ?? ""], [Math.max(start, end), closing ?? ""], chance);
};

type Insertion = readonly [index: number, text: string];

function nested(pieces: string[], [start, opening]: Insertion, [end, closing]: Insertion, chance: Chance): string {
  const depth = copiesOf(opening.length + closing.length, chance);
  return pieces.toSpliced(end, 0, closing.repeat(depth)).toSpliced(start, 0, opening.repeat(depth)).join("");
}

const repeated = (old: string, chance: Chance): string => old.repeat(copiesOf(old.length, chance));
const peer = (_: string, chance: Chance, peers: string[]): string => chance.pick(peers);

/** Most of the weight is on those that keep the syntax, since only they reach the checks and the lowering. */
const weighted: readonly (readonly [number, Mutation])[] = [
  ...[bytesOf, tokensOf, linesOf].flatMap((split) => Object.values(editsOf(split)).map((it) => [3, it] as const)),
  [4, replacing(/[^]/g, (_, chance) => String.fromCharCode(chance.integer(0, 255)))],
  [16, replacing(/[A-Za-z_]\w*/g, peer)],
  [6, replacing(/[%@^!`'][\w.]+|"[^"\n]*"/g, peer)],
  [4, replacing(/[^\w\s]+/g, peer)],
  [6, replacing(/\d+/g, peer)],
  [16, replacing(/\d+/g, (_, chance) => chance.pick(numbers))],
  [6, replacing(/[A-Za-z_]\w*|\d+/g, (_, chance) => chance.pick(words))],
  [2, (text, chance) => text.slice(0, chance.integer(0, text.length))],
  [2, chain],
  [1, replacing(/\w+|\s/g, repeated)],
  [1, replacing(/[-+*/&|.,'] ?\w+| \w+ \w+|\([^()]*\)/g, repeated)],
  [1, replacing(/.+\n/g, repeated)],
  [1, nestBrackets],
  [1, nestLines],
];
const mutations = weighted.flatMap(([weight, mutation]) => Array.from({ length: weight }, () => mutation));

/** Makes one to three changes, and more if those leave the text as it was. */
export function mutate(text: string, donor: string, chance: Chance): string {
  let mutant = text;
  for (let left = chance.pick([1, 1, 1, 2, 3]); left > 0 || mutant === text; left--)
    mutant = chance.pick(mutations)(mutant, chance, donor);
  return mutant;
}
