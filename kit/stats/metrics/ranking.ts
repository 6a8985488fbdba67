import { sum } from "../numbers.ts";
import { type Measure, meansOf, type Observation } from "./measure.ts";

/** With linear gains, as in scikit-learn. */
export function ndcg(ranked: number[], ideal: number[], k: number): number {
  const discounted = (gains: number[]) => sum(gains.slice(0, k).entries(), ([i, gain]) => gain / Math.log2(i + 2));
  return ideal.length > 0 ? discounted(ranked) / discounted(ideal) : 0;
}

const hitsIn = (gains: number[]) => gains.filter((gain) => gain > 0).length;

/** A label is the list of the best gains there are, and a prediction the list of the output's gains. */
export function ranking(rows: readonly Observation[], ks: number[]): Measure {
  const lists = rows.map(({ label, prediction }) => ({
    ideal: JSON.parse(label!) as number[],
    ranked: JSON.parse(prediction ?? "[]") as number[],
  }));
  const column = (of: (list: (typeof lists)[number]) => number) =>
    lists.map((list) => (list.ideal.length > 0 ? of(list) : 0));
  const precisions = (ranked: number[]) =>
    sum(ranked.entries(), ([i, gain]) => (gain > 0 ? hitsIn(ranked.slice(0, i + 1)) / (i + 1) : 0));
  const atK = ks.flatMap((k) => [
    [`ndcg_at_${k}`, column(({ ranked, ideal }) => ndcg(ranked, ideal, k))],
    [`precision_at_${k}`, column(({ ranked }) => hitsIn(ranked.slice(0, k)) / k)],
    [`recall_at_${k}`, column(({ ranked, ideal }) => hitsIn(ranked.slice(0, k)) / ideal.length)],
  ]);
  return meansOf({ map: column(({ ranked, ideal }) => precisions(ranked) / ideal.length), ...Object.fromEntries(atK) });
}
