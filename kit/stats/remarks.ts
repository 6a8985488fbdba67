import type { Comparison, Summary } from "../../spec/summary.ts";
import { plural, points } from "./format.ts";

/** The comparison of each system with the next one down. */
export function neighbours({ systems, comparisons }: Summary): Comparison[] {
  return systems.flatMap(({ id }, i) => comparisons.find(({ a, b }) => a === id && b === systems[i + 1]?.id) ?? []);
}

/** What a reader of the leaderboard must be told, wherever it is shown. */
export function remarks({ systems, detectable_gap }: Summary): string[] {
  const unsteady = systems.filter(({ seed_spread }) => seed_spread.exceeds_gap_to.length > 0).map(({ id }) => id);
  return [
    detectable_gap !== null &&
      `The smallest gap that these tasks can detect is about ${points(detectable_gap)} points.`,
    systems.some((system) => system.cost_estimated) &&
      "≈ An estimate: the hardware's hourly rate and power, times wall time.",
    unsteady.length > 0 &&
      `† The spread across seeds exceeds the gap to another system, for ${unsteady.length > 6 ? plural(unsteady.length, "system") : unsteady.join(", ")}.`,
    ...systems.flatMap(({ id, unscored, errors, unpriced_errors }) => [
      errors > 0 && `${id}: ${plural(errors, "trial")} erred, counted as failed.`,
      unpriced_errors > 0 && `${id}: its cost leaves out ${plural(unpriced_errors, "error")} of unknown cost.`,
      unscored > 0 && `${id}: its scores leave out ${plural(unscored, "trial")} that could not be scored yet.`,
    ]),
  ].filter((remark) => remark !== false);
}
