import { operandsOf, type Operand, type Process } from "@wavestep/ir";

/** How often each value is read. */
export function useCounts({ blocks }: Process): Map<Operand, number> {
  const counts = new Map<Operand, number>();
  for (const operand of blocks.flatMap(operandsOf)) counts.set(operand, (counts.get(operand) ?? 0) + 1);
  return counts;
}
