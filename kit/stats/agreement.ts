import { sum } from "./numbers.ts";

/**
 * Krippendorff's alpha with squared differences, which on two values is also the nominal one. Each unit lists the
 * ratings that it has. Null where no unit has two.
 */
export function krippendorff(units: readonly (readonly number[])[]): number | null {
  const rated = units.filter((ratings) => ratings.length > 1);
  const all = rated.flat();
  if (all.length === 0) return null;
  const disagreement = (values: readonly number[]) =>
    (values.length * sum(values, (value) => value * value) - sum(values, Number) ** 2) / (values.length - 1);
  const expected = disagreement(all);
  return expected < 1e-12 ? 1 : 1 - sum(rated, disagreement) / expected;
}
