import { suggest, type Attributes, type Location, type Warning } from "@wavestep/ir";

/** A pragma that stands inside the loop or the function that it is for. */
export interface Pragma {
  readonly name: string;
  readonly scope: "loop" | "function";
  readonly attributes: Attributes;
  readonly location: Location;
}

/** Those that Clang acts on itself, or that say nothing of the hardware. */
const clangs =
  /^(once|pack|message|weak|mark|(end)?region|(push|pop)_macro|STDC|(no)?unroll|clang|GCC\s+(diagnostic|unroll|nounroll|poison|system_header|visibility|warning))\b/;

/** Finds the pragmas of Vitis HLS in the preprocessor's output, whose markers say where each line came from. */
export function readPragmas(preprocessed: string): { pragmas: Pragma[]; warnings: Warning[] } {
  const [pragmas, warnings]: [Pragma[], Warning[]] = [[], []];
  let [file, line, isSystem] = ["", 0, false];
  for (const text of preprocessed.split("\n")) {
    const [, number, name = "", flags = ""] = /^#(?:line)? (\d+) "(.*)"([ \d]*)$/.exec(text) ?? [];
    if (number !== undefined) [file, line, isSystem] = [unescaped(name), Number(number) - 1, flags.includes("3")];
    const [, words] = /^\s*#pragma\s+(.*\S)/.exec(text) ?? [];
    const location = { file, line: line++, column: 0 };
    if (words === undefined || isSystem || clangs.test(words)) continue;
    const pragma = parsePragma(words, (reason) => warnings.push({ text: reason, location }));
    if (pragma) pragmas.push({ ...pragma, location });
  }
  return { pragmas, warnings };
}

/** A marker writes the bytes of a name that are not printable ASCII in octal. */
function unescaped(name: string): string {
  const bytes = name.replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code, 8)) : code,
  );
  return /\\[0-7]{3}/.test(name) ? Buffer.from(bytes, "latin1").toString() : bytes;
}

const optionsOf = new Map([
  ["pipeline", ["ii", "off"]],
  ["unroll", ["factor", "off"]],
  ["inline", ["off"]],
]);

function parsePragma(words: string, warn: (reason: string) => void): Omit<Pragma, "location"> | undefined {
  const [vendor, name = "", ...rest] = words.toLowerCase().replace(/\s+/g, " ").replace(/ ?= ?/g, "=").split(" ");
  const known = vendor === "hls" ? optionsOf.get(name) : undefined;
  if (!known) {
    const advice = /^(array_|bind_storage)/.test(name)
      ? "the fast pipeline splits arrays by itself, and a mapping file can"
      : suggest(name, optionsOf.keys());
    return void warn(`the pragma "${words}" is not supported, and is ignored${vendor === "hls" ? `; ${advice}` : ""}`);
  }
  const options = new Map(
    rest.map((word): [string, string] => [word.replace(/=.*/, ""), word.replace(/^[^=]*=?/, "")]),
  );
  for (const option of options.keys())
    if (!known.includes(option)) warn(`the option "${option}" of this pragma is ignored`);
  const [, digits] = /^\(*([1-9]\d{0,5})u?\)*$/.exec(options.get(known[0] ?? "") ?? "") ?? [];
  if (name !== "inline" && options.has(known[0] ?? "") && digits === undefined)
    return void warn(`the ${known[0]} of this pragma must be a whole number above 0, so the pragma is ignored`);

  const [isOn, number] = [
    (options.get("off") ?? "false") === "false",
    digits === undefined ? undefined : Number(digits),
  ];
  if (name === "inline") return { name, scope: "function", attributes: { inline: isOn } };
  const attributes: Attributes =
    name === "pipeline" ? { pipeline: isOn && (number ?? 1) } : { unroll: isOn ? (number ?? true) : 1 };
  return { name, scope: "loop", attributes };
}
