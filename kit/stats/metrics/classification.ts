import type { Metrics } from "../../../spec/issue.ts";
import type { MetricsSummary } from "../../../spec/summary.ts";
import { compareText, groupBy } from "../numbers.ts";
import type { Measure, Observation } from "./measure.ts";

const share = (part: number, whole: number) => (whole > 0 ? part / whole : 0);

/** As scikit-learn has them: over `labels` or else every class that is expected or predicted, an empty one giving 0. */
export function classification(
  rows: readonly Observation[],
  { labels, positive }: Pick<Metrics, "labels" | "positive">,
): Measure {
  const seen = rows.flatMap(({ label, prediction }) => [label!, prediction ?? []]).flat();
  const classes = new Map([...new Set(labels ?? seen.sort(compareText))].map((name, i) => [name, i]));
  const none = classes.size;
  const truth = Int32Array.from(rows, ({ label }) => classes.get(label!) ?? none);
  const guess = Int32Array.from(rows, ({ prediction }) => classes.get(prediction!) ?? none);
  return (weights) => {
    const [hits, expected, predicted] = [
      new Float64Array(none + 1),
      new Float64Array(none + 1),
      new Float64Array(none + 1),
    ];
    for (let i = 0; i < truth.length; i++) {
      expected[truth[i]!]! += weights[i]!;
      predicted[guess[i]!]! += weights[i]!;
      if (truth[i] === guess[i]) hits[truth[i]!]! += weights[i]!;
    }
    const three = (hit: number, wanted: number, said: number) => [
      share(hit, said),
      share(hit, wanted),
      share(2 * hit, wanted + said),
    ];
    const [macro, weighted, totals] = [
      [0, 0, 0],
      [0, 0, 0],
      [0, 0, 0],
    ];
    for (let c = 0; c < none; c++) {
      const own = three(hits[c]!, expected[c]!, predicted[c]!);
      for (let m = 0; m < 3; m++) {
        macro[m]! += own[m]! / none;
        weighted[m]! += own[m]! * expected[c]!;
        totals[m]! += [hits, expected, predicted][m]![c]!;
      }
    }
    const metrics: Record<string, number> = {};
    const put = (suffix: string, [precision, recall, f1]: number[]) => {
      metrics[`precision${suffix}`] = precision!;
      metrics[`recall${suffix}`] = recall!;
      metrics[`f1${suffix}`] = f1!;
    };
    const chosen = classes.get(positive!);
    if (positive !== undefined)
      put("", chosen === undefined ? [0, 0, 0] : three(hits[chosen]!, expected[chosen]!, predicted[chosen]!));
    put("_macro", macro);
    put("_micro", three(totals[0]!, totals[1]!, totals[2]!));
    put(
      "_weighted",
      weighted.map((total) => share(total, totals[1]!)),
    );
    return metrics;
  };
}

/** Counts of trials. A prediction that is no expected class, or is missing, is null. */
export function confusion(
  rows: readonly Observation[],
  { labels = [] }: Pick<Metrics, "labels">,
): NonNullable<MetricsSummary["confusion"]> {
  const classes = new Set([...labels, ...rows.map(({ label }) => label)]);
  const cells = rows.map(({ label, prediction }) => ({
    label: label!,
    prediction: classes.has(prediction) ? prediction : null,
  }));
  return [...groupBy(cells, (cell) => JSON.stringify(cell))]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, same]) => ({ ...same[0]!, count: same.length }));
}
