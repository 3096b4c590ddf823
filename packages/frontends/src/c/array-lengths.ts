const word = String.raw`(?<![\p{L}\p{N}_$])([\p{L}\p{N}_$]+)`;
const arrayPattern = new RegExp(String.raw`${word}\[(?:[a-z_]+ )*(\d+)\]`, "u");
const plainPattern = new RegExp(String.raw`${word} ${word}\s*$`, "u");

/**
 * The first dimension of each array parameter of a function. C turns those into pointers before any IR is made, so
 * they come from Clang's own print of the declarations, in which each starts a line.
 */
export function arrayLengths(declarations: string, functionName: string): Map<string, number> {
  const lines = declarations.split("\n");
  const typedefs = new Map<string, number>();
  for (const line of lines.filter((text) => text.startsWith("typedef ")))
    addLength(line.replace(/;$/, ""), typedefs, typedefs);

  const opening = ` ${functionName}(`;
  const header = lines.find((line) => /^\S.*\{$/.test(line) && line.includes(opening)) ?? "";
  const lengths = new Map<string, number>();
  for (const parameter of header.slice(header.indexOf(opening) + opening.length).split(/[,;)]/))
    addLength(parameter, typedefs, lengths);
  return lengths;
}

function addLength(declaration: string, typedefs: ReadonlyMap<string, number>, lengths: Map<string, number>): void {
  const [, arrayName, digits] = arrayPattern.exec(declaration) ?? [];
  const [, type = "", plainName] = plainPattern.exec(declaration) ?? [];
  const [name, length] = digits === undefined ? [plainName, typedefs.get(type)] : [arrayName, Number(digits)];
  if (name !== undefined && length !== undefined) lengths.set(name, length);
}
