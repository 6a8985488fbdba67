import type { MetricsSummary } from "../../../spec/summary.ts";
import { groupBy, mean, tidy } from "../numbers.ts";
import { type Measure, meansOf, type Observation } from "./measure.ts";

const BINS = 10;
// Where scikit-learn clips a probability.
const EPSILON = 2 ** -52;

export interface Forecast {
  /** Its place among the observations. */
  at: number;
  p: number;
  happened: boolean;
}

/** With a positive class, a probability is that class's. Without, it is the system's confidence that it is right. */
export function forecastsOf(rows: readonly Observation[], positive: string | undefined): Forecast[] {
  const known = rows.flatMap(({ label, prediction, probability: p }, at) =>
    p === null ? [] : { at, p, happened: label === (positive ?? prediction) },
  );
  return known.sort((a, b) => a.p - b.p);
}

// A bin holds its upper edge, as in scikit-learn's calibration_curve.
const binOf = (p: number) => Math.max(0, Math.ceil(tidy(p * BINS)) - 1);

export function probabilistic(forecasts: Forecast[], size: number): Measure {
  const [brier, log_loss] = [Array(size).fill(NaN), Array(size).fill(NaN)];
  for (const { at, p, happened } of forecasts) {
    brier[at] = (p - Number(happened)) ** 2;
    log_loss[at] = -Math.log(Math.min(1 - EPSILON, Math.max(EPSILON, happened ? p : 1 - p)));
  }
  const means = meansOf({ brier, log_loss });
  const bins = Int32Array.from(forecasts, ({ p }) => binOf(p));
  // As columns, since the loop below runs for each resample.
  const places = Int32Array.from(forecasts, ({ at }) => at);
  const outcomes = Uint8Array.from(forecasts, ({ happened }) => Number(happened));
  const misses = Float64Array.from(forecasts, ({ p, happened }) => p - Number(happened));
  const tied = Uint8Array.from(forecasts, ({ p }, i) => Number(forecasts[i + 1]?.p === p));
  return (weights) => {
    const gaps = new Float64Array(BINS);
    let area = 0;
    let positives = 0;
    let negatives = 0;
    let tiedPositives = 0;
    let tiedNegatives = 0;
    for (let i = 0; i < places.length; i++) {
      const weight = weights[places[i]!]!;
      gaps[bins[i]!]! += weight * misses[i]!;
      tiedPositives += weight * outcomes[i]!;
      tiedNegatives += weight * (1 - outcomes[i]!);
      if (tied[i]) continue;
      // A tie between a positive and a negative counts half.
      area += tiedPositives * (negatives + tiedNegatives / 2);
      positives += tiedPositives;
      negatives += tiedNegatives;
      tiedPositives = tiedNegatives = 0;
    }
    const calibration_error = gaps.reduce((total, gap) => total + Math.abs(gap), 0) / (positives + negatives);
    return { roc_auc: area / (positives * negatives), ...means(weights), calibration_error };
  };
}

export function curvesOf(forecasts: Forecast[]): Pick<MetricsSummary, "roc" | "calibration" | "thresholds"> {
  const positives = forecasts.filter(({ happened }) => happened).length;
  const share = (part: number, whole: number) => (whole > 0 ? tidy(part / whole) : 0);
  const from = (threshold: number) => {
    const above = forecasts.filter(({ p }) => p >= threshold);
    return { said: above.length, hits: above.filter(({ happened }) => happened).length };
  };
  const cuts = [...new Set(forecasts.map(({ p }) => p))].reverse();
  const corners = cuts.filter((_, i) => i % Math.ceil(cuts.length / 100) === 0 || i === cuts.length - 1).map(from);
  const twoSided = positives > 0 && positives < forecasts.length;
  return {
    roc: twoSided
      ? [{ said: 0, hits: 0 }, ...corners].map(({ said, hits }) => ({
          fpr: share(said - hits, forecasts.length - positives),
          tpr: share(hits, positives),
        }))
      : undefined,
    calibration: [...groupBy(forecasts, ({ p }) => binOf(p)).values()].map((bin) => ({
      probability: tidy(mean(bin, ({ p }) => p)),
      observed: tidy(mean(bin, ({ happened }) => Number(happened))),
      count: bin.length,
    })),
    thresholds: Array.from({ length: 21 }, (_, step) => {
      const { said, hits } = from(step / 20);
      return {
        threshold: step / 20,
        precision: said > 0 ? share(hits, said) : null,
        recall: share(hits, positives),
        f1: share(2 * hits, said + positives),
      };
    }),
  };
}
