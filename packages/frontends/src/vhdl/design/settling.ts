import { isValue, sum, type Operand } from "@wavestep/ir";
import type { Flow } from "../lowering/flow.js";
import type { Bits } from "../values/bits.js";

/**
 * Unclocked processes that read their own signals run again until those are steady. Here they start from unknown values,
 * and run until no result depends on those. Gives the results, or nothing if the loop is real.
 */
export function steadyValues(
  flow: Flow,
  unknown: readonly Bits[],
  run: (shown: readonly Bits[]) => Bits[],
): readonly Bits[] | undefined {
  const tainted = new Set<Operand>(
    unknown
      .flat()
      .map(({ source }) => source)
      .filter(isValue),
  );
  const countIn = (values: readonly Bits[]): number =>
    sum(values.flat(), ({ source, width }) => (tainted.has(source) ? width : 0));
  return flow.preferFlat(() => {
    // What depends on what is followed only through data.
    if (!flow.isFlat) return undefined;
    let values = unknown;
    for (let count = countIn(values); count > 0; count = countIn(values)) {
      values = run(values);
      for (const [result, { operands }] of flow.logic.definitions)
        if (operands.some((it) => tainted.has(it))) tainted.add(result);
      if (countIn(values) >= count) return undefined;
    }
    return values;
  });
}
