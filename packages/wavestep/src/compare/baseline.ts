import { demand, present, suggest } from "@wavestep/ir";
import { describePoint, type Comparison, type Row } from "@wavestep/workbench";

/** A name is a variant, a point such as `clock=5`, or both. With one variant, the points are the rivals. */
export function baselineOf(
  rivals: readonly Pick<Row, "variant" | "point">[],
  name: string | undefined,
): Comparison["baseline"] {
  const first = present(rivals[0]);
  const isAlone = rivals.every(({ variant }) => variant === first.variant);
  const choices = new Map<string, Comparison["baseline"]>();
  for (const { variant } of rivals) choices.set(variant, isAlone ? { variant, point: first.point } : { variant });
  for (const { variant, point } of rivals.filter(({ point }) => Object.keys(point).length > 0)) {
    choices.set(`${variant} ${describePoint(point)}`, { variant, point });
    if (variant === first.variant) choices.set(describePoint(point), { variant, point });
  }
  const baseline = choices.get(name ?? first.variant);
  demand(
    baseline !== undefined,
    `the baseline "${name}" is no variant or point; ${suggest(name ?? "", choices.keys())}`,
  );
  return baseline;
}
