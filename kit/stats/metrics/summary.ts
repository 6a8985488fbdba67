import type { Metrics } from "../../../spec/issue.ts";
import type { Estimate, MetricsSummary } from "../../../spec/summary.ts";
import type { Trial } from "../../../spec/trial.ts";
import { RESAMPLES } from "../bootstrap.ts";
import { percentileInterval, wilson } from "../interval.ts";
import { groupBy, sum } from "../numbers.ts";
import { fillPicks, seeded } from "../random.ts";
import { stratify, type TaskResult } from "../strata.ts";
import { classification, confusion } from "./classification.ts";
import type { Measure } from "./measure.ts";
import { curvesOf, forecastsOf, probabilistic } from "./probability.ts";
import { ranking } from "./ranking.ts";
import { regression } from "./regression.ts";

/** Whether a metric is a share from 0 to 1, which is shown as 0 to 100. */
export const isRate = (name: string) => /^(precision|recall|f1|ndcg|map|roc_auc)/.test(name);

// Some of these take logarithms, whose last bits differ between engines.
const rounded = (value: number) => Number(value.toPrecision(9));

/** How many independent units a rate rests on: for a class's precision, say, only those that were given that class. */
function unitsBehind(name: string, units: TaskResult<Trial>[][], positive: string | undefined): number {
  const count = (counts: (trial: Trial) => boolean) =>
    sum(units, (unit) => Number(unit.some(({ trials }) => trials.some(counts))));
  const [, measure, macro] = /^(precision|recall|f1)(_macro)?$/.exec(name) ?? [];
  const sizeOf = (kind: string | null | undefined) =>
    Math.max(
      1,
      count(
        ({ label, prediction }) =>
          (measure !== "precision" && label === kind) || (measure !== "recall" && prediction === kind),
      ),
    );
  if (macro) {
    // Kish's effective size, as for a composite.
    const classes = new Set(units.flat().map(({ trials }) => trials[0]!.label));
    return classes.size ** 2 / sum(classes, (kind) => 1 / sizeOf(kind));
  }
  if (measure) return sizeOf(positive);
  if (name !== "roc_auc") return units.length;
  const positives = count(({ label, prediction }) => label === (positive ?? prediction));
  return Math.max(1, Math.min(positives, units.length - positives));
}

/** These metrics are no sums, so each resample weighs the trials anew. A task's seeds share its weight. */
function resampled(
  system: string,
  tasks: TaskResult<Trial>[],
  measures: Measure[],
  positive?: string,
): Record<string, Estimate | null> {
  const strata = stratify(tasks).map(({ key, clusters }) => ({
    clusters,
    generator: seeded(system, key ?? 0),
    picks: new Int32Array(clusters.length),
  }));
  const units = strata.flatMap(({ clusters }) => clusters);
  const unitOfTask = new Map(units.flatMap((cluster, unit) => cluster.map((task) => [task, unit] as const)));
  const unitOf = Int32Array.from(tasks.flatMap((task) => task.trials.map(() => unitOfTask.get(task)!)));
  const base = Float64Array.from(tasks.flatMap(({ trials }) => trials.map(() => 1 / trials.length)));
  const measure = (weights: Float64Array): Record<string, number> =>
    Object.assign({}, ...measures.map((each) => each(weights)));

  const values = Object.entries(measure(base));
  const replicates = values.map((): number[] => []);
  const [counts, weights] = [new Float64Array(units.length), new Float64Array(base.length)];
  for (let r = 0; r < RESAMPLES; r++) {
    counts.fill(0);
    let first = 0;
    for (const { generator, picks } of strata) {
      fillPicks(generator, picks, picks.length);
      for (let i = 0; i < picks.length; i++) counts[first + picks[i]!]!++;
      first += picks.length;
    }
    for (let i = 0; i < base.length; i++) weights[i] = base[i]! * counts[unitOf[i]!]!;
    const drawn = measure(weights);
    for (const [m, [name]] of values.entries()) if (Number.isFinite(drawn[name])) replicates[m]!.push(drawn[name]!);
  }
  return Object.fromEntries(
    values.map(([name, value], m) => {
      if (!Number.isFinite(value) || replicates[m]!.length < 2) return [name, null];
      const found = percentileInterval(value, Float64Array.from(replicates[m]!));
      const { low, high } =
        found.high - found.low < 1e-10 && isRate(name)
          ? wilson(found.value, unitsBehind(name, units, positive))
          : found;
      return [name, { value: rounded(value), low: rounded(low), high: rounded(high) }];
    }),
  );
}

/** One system's metrics, for each group of suites that asks for any. `bySuite` has what each suite asks for. */
export function metricsOf(
  system: string,
  tasks: TaskResult<Trial>[],
  bySuite: Record<string, Metrics>,
): Record<string, MetricsSummary> {
  const asked = new Map(Object.entries(bySuite));
  const labelled = tasks.filter(({ trials: [first] }) => asked.has(first!.suite) && first!.label !== null);
  const groups = groupBy(labelled, ({ trials: [first] }) => asked.get(first!.suite)!.group ?? first!.suite);
  return Object.fromEntries(
    [...groups].map(([group, own]): [string, MetricsSummary] => {
      const rows = own.flatMap((task) => task.trials);
      const metrics = asked.get(rows[0]!.suite)!;
      const unanswered = sum(rows, ({ prediction }) => Number(prediction === null));
      if (metrics.type !== "classification") {
        return [
          group,
          {
            unanswered,
            values: resampled(system, own, [metrics.type === "ranking" ? ranking(rows, metrics.k) : regression(rows)]),
          },
        ];
      }
      const forecasts = forecastsOf(rows, metrics.positive);
      const measures = [
        classification(rows, metrics),
        ...(forecasts.length > 0 ? [probabilistic(forecasts, rows.length)] : []),
      ];
      const curves = forecasts.length > 0 && curvesOf(forecasts);
      return [
        group,
        {
          unanswered,
          values: resampled(system, own, measures, metrics.positive),
          confusion: confusion(rows, metrics),
          ...curves,
        },
      ];
    }),
  );
}
