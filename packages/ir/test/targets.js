import { fileURLToPath } from "node:url";

const file = fileURLToPath(new URL("../../../test-designs/round.target.json", import.meta.url));

/** A target with round figures, for values that are worked by hand. The measured ones change with the tools. */
export function round(changes = {}) {
  return { extends: file, ...changes };
}
