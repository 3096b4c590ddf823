import { shrink, type Reduction } from "@wavestep/testing";
import { isDefined } from "./defined.js";
import { standalone } from "./programs.js";
import type { Verdict } from "./trial.js";

type Span = readonly [start: number, end: number];

/** Replaces some spans of the text, which may nest, and are in the order of their starts. */
function replacing(spansOf: (text: string) => Span[], replacement: string): Reduction<string> {
  return {
    sites: (text) => spansOf(text).length,
    apply(text, isChosen) {
      let [kept, done] = ["", 0];
      for (const [start, end] of spansOf(text).filter((_, site) => isChosen(site))) {
        if (start >= done) [kept, done] = [kept + text.slice(done, start) + replacement, end];
      }
      return kept + text.slice(done);
    },
  };
}

function matches(text: string, pattern: RegExp): Span[] {
  return Array.from(text.matchAll(pattern), ({ index, 0: found }) => [index, index + found.length]);
}

/** Csmith indents its blocks, so a statement is a line with what is indented under it, its braces and its `else`. */
function statements(text: string): Span[] {
  const starts = /^(?=(( +)(?:for|if) \(.*\n(?:\2(?:[ {}].*|else)\n|\w+:\n)*| +[^\s{}].*;\n))/gm;
  const isDeclaration = /^ +(const|volatile|int|u?int\d+_t|struct|union)\b/;
  return [...text.matchAll(starts)].flatMap(({ index, 1: found = "" }): Span[] =>
    isDeclaration.test(found) ? [] : [[index, index + found.length]],
  );
}

/** The line of a loop or a test alone, which leaves its body to run once. */
function headers(text: string): Span[] {
  return matches(text, /^ +(?:(?:for|if) \(.*|else)\n/gm);
}

/** Csmith puts each expression in parentheses. Those of calls and statements follow a name or a keyword. */
function expressions(text: string): Span[] {
  const [spans, open]: [Span[], number[]] = [[], []];
  for (const { index, 0: bracket } of text.matchAll(/[()]/g)) {
    if (bracket === "(") open.push(index);
    const start = bracket === ")" ? open.pop() : undefined;
    const isCast = /\w/.test(text.charAt(index + 1));
    if (start !== undefined && !isCast && !/(\w|if |for |main )$/.test(text.slice(Math.max(0, start - 5), start))) {
      spans.push([start, index + 1]);
    }
  }
  return spans.sort(([a], [b]) => a - b);
}

/** The functions, variables and labels that nothing names any more. A function also has a prototype. */
function unused(text: string): Span[] {
  const declarations = /^(?:static .*?\b(func_\d+)\(.*(?:;|\n{[^]*?\n})| *(?:\w+[ *]+)+([gl]_\d+)\b.*;|(lbl_\d+):)\n/gm;
  return [...text.matchAll(declarations)].flatMap(({ index, 0: found, 1: called, 2: variable, 3: label }): Span[] => {
    const mentions = text.match(new RegExp(`\\b${called ?? variable ?? label}\\b`, "g"))?.length ?? 0;
    return mentions <= (called ? 2 : 1) ? [[index, index + found.length]] : [];
  });
}

const reductions = [
  replacing(statements, ""),
  replacing(unused, ""),
  replacing(headers, ""),
  replacing(expressions, "0"),
  replacing(expressions, "1"),
];

/**
 * Two errors are the same if only their numbers differ. Two wrong results are, unless just one comes with a stray access,
 * which GCC misses where it drops the word unread.
 */
function kindOf({ outcome, message = "" }: Verdict): string {
  const gist =
    outcome === "wrong result" ? message.includes("C leaves undefined") : message.replace(/%[\w.]+|\d+/g, "");
  return `${outcome}: ${gist}`;
}

/** Makes one of Csmith's programs smaller for so many seconds, while it fails in the same way and stays defined. */
export function reduce(
  program: string,
  failure: Verdict,
  judge: (program: string) => Promise<Verdict>,
  seconds: number,
): Promise<string> {
  const deadline = performance.now() + 1000 * seconds;
  return shrink(program.replace(/\n\s*\n/g, "\n"), {
    reductions,
    size: (text) => text.length,
    fails: async (text) => (await isDefined(standalone(text))) && kindOf(await judge(text)) === kindOf(failure),
    isOver: () => performance.now() > deadline,
  });
}
