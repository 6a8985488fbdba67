import { mean } from "../numbers.ts";
import { type Measure, meansOf, type Observation } from "./measure.ts";

/** Over the observations that have a number. */
export function regression(rows: readonly Observation[]): Measure {
  const errors = rows.map(({ label, prediction }) => Number(prediction ?? NaN) - Number(label));
  // Centred first, so that the variance of large numbers keeps its digits.
  const centre = mean(rows, ({ label }) => Number(label));
  const offsets = rows.map(({ label }, i) => (Number.isNaN(errors[i]) ? NaN : Number(label) - centre));
  const means = meansOf({
    mae: errors.map(Math.abs),
    mse: errors.map((error) => error * error),
    offset: offsets,
    square: offsets.map((offset) => offset * offset),
  });
  return (weights) => {
    const { mae, mse, offset, square } = means(weights) as Record<"mae" | "mse" | "offset" | "square", number>;
    const variance = square - offset * offset;
    // Where every target is the same, scikit-learn gives 1 for a perfect fit and otherwise 0.
    return {
      mae,
      mse,
      rmse: Math.sqrt(mse),
      r2: variance > 1e-12 * square ? 1 - mse / variance : mse === 0 ? 1 : mse * 0,
    };
  };
}
