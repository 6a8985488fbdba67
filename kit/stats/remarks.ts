import type { Comparison, Summary } from "../../spec/summary.ts";
import { plural, points } from "./format.ts";

/** The comparison of each system with the next one down. */
export function neighbours({ systems, comparisons }: Summary): Comparison[] {
  return systems.flatMap(({ id }, i) => comparisons.find(({ a, b }) => a === id && b === systems[i + 1]?.id) ?? []);
}

/** What a reader of the leaderboard must be told, wherever it is shown. */
export function remarks({ systems, detectable_gap, notes }: Summary): string[] {
  const unsteady = systems.filter(({ seed_spread }) => seed_spread.exceeds_gap_to.length > 0).map(({ id }) => id);
  return [
    detectable_gap !== null &&
      `For a typical pair, the smallest gap that these tasks reliably detect is about ${points(detectable_gap)} points.`,
    systems.some((system) => system.cost_estimated) &&
      "≈ An estimate: the hardware's hourly rate and power, times wall time.",
    unsteady.length > 0 &&
      `† The spread across seeds exceeds the gap to another system, for ${unsteady.length > 6 ? plural(unsteady.length, "system") : unsteady.join(", ")}.`,
    ...systems.flatMap(({ id, trials, unscored, errors, unpriced_errors, flags, served_models, cached }) => [
      flags.includes("served_model") &&
        `Flagged: ${id} was served by ${served_models.join(", ")}, not only by its locked snapshot.`,
      flags.includes("errors") && `Flagged: ${points(errors / trials)}% of the trials of ${id} erred.`,
      cached > 0 && `${id}: its timings leave out ${plural(cached, "trial")} from the cache.`,
      errors > 0 && `${id}: ${plural(errors, "trial")} erred, counted as failed.`,
      unpriced_errors > 0 && `${id}: its cost leaves out ${plural(unpriced_errors, "error")} of unknown cost.`,
      unscored > 0 && `${id}: its scores leave out ${plural(unscored, "trial")} that could not be scored yet.`,
    ]),
    ...notes,
  ].filter((remark) => remark !== false);
}
