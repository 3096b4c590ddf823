import { demand, locator, type Location } from "@wavestep/ir";
import { tokenPattern } from "./reader.js";

const pragma =
  /^(?:--|\/\*)\s*(?:(?:synthesis|pragma|synopsys)\s+(?:translate|synthesis)[_ ]|rtl_synthesis\s+)(off|on)\b/i;

/** Blanks the text from each `translate_off` to the next `translate_on`. All else keeps its line and column. */
export function withoutSimulationText(
  text: string,
  file: string,
  warn: (text: string, location: Location) => void,
): string {
  const locate = locator(file, text);
  let kept = "";
  let start: number | undefined;
  for (const { 0: token, index } of text.matchAll(tokenPattern)) {
    const state = pragma.exec(token)?.[1]?.toLowerCase();
    if (state === "off") start ??= index;
    if (state !== "on" || start === undefined) continue;
    warn(`this pragma leaves out the text from here to line ${locate(index).line}`, locate(start));
    kept += text.slice(kept.length, start) + text.slice(start, index).replace(/[^\n]/g, " ");
    start = undefined;
  }
  demand(start === undefined, "this pragma turns synthesis off, and none turns it on again", locate(start ?? 0));
  return kept + text.slice(kept.length);
}
