import type { Trial } from "../../../spec/trial.ts";

export type Observation = Pick<Trial, "label" | "prediction" | "probability">;

/** Computes named metrics from a weight for each observation. A metric that is undefined is NaN. */
export type Measure = (weights: Float64Array) => Record<string, number>;

/** The weighted mean of each named column. */
export function meansOf(columns: Record<string, number[]>): Measure {
  const named = Object.entries(columns).map(([name, values]) => [name, Float64Array.from(values)] as const);
  return (weights) => {
    const means: Record<string, number> = {};
    for (const [name, values] of named) {
      let total = 0;
      let weight = 0;
      for (let i = 0; i < values.length; i++) {
        if (Number.isNaN(values[i])) continue;
        total += weights[i]! * values[i]!;
        weight += weights[i]!;
      }
      means[name] = total / weight;
    }
    return means;
  };
}
