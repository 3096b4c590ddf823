import { demand, operationsOf, type Element, type Module, type Operation } from "@wavestep/ir";

export function firstStatedDistance(module: Module): Operation | undefined {
  return operationsOf(module).find(({ attributes }) => attributes?.after !== undefined);
}

export function refuseDistances(module: Module, scheduler: string): void {
  const timed = firstStatedDistance(module);
  demand(
    !timed,
    `${scheduler} cannot keep a stated distance between operations; a graph scheduler can`,
    timed?.location,
  );
}

export function linesOf(elements: readonly Element[]): string {
  const lines = [...new Set(elements.map(({ location }) => location.line))].sort((a, b) => a - b);
  const rest = lines.length > 8 ? ` and ${lines.length - 8} more` : "";
  return `${lines.length > 1 ? "lines" : "line"} ${lines.slice(0, 8).join(", ")}${rest}`;
}
