import { seeded, uniform } from "./random.ts";

export const WEIGHTINGS = 20_000;

/**
 * The share of all weightings under which each system has the highest composite. `scores[s][a]` is system s on
 * axis a. Weightings are drawn evenly from all that add up to 1, and a tie is shared.
 */
export function winShares(scores: readonly (readonly number[])[]): number[] {
  const wins = scores.map(() => 0);
  const axes = scores[0]?.length ?? 0;
  const generator = seeded("weightings");
  const cuts = new Float64Array(axes + 1);
  const composites = new Float64Array(scores.length);
  for (let draw = 0; draw < WEIGHTINGS && axes > 0; draw++) {
    // The gaps between sorted uniform numbers are uniform on the simplex.
    for (let a = 1; a < axes; a++) cuts[a] = uniform(generator);
    cuts[axes] = 1;
    cuts.sort();
    composites.fill(0);
    for (let s = 0; s < scores.length; s++) {
      for (let a = 0; a < axes; a++) composites[s]! += (cuts[a + 1]! - cuts[a]!) * scores[s]![a]!;
    }
    const best = Math.max(...composites) - 1e-12;
    const winners = composites.filter((value) => value >= best).length;
    for (let s = 0; s < scores.length; s++) if (composites[s]! >= best) wins[s]! += 1 / winners;
  }
  return wins.map((count) => count / WEIGHTINGS);
}

/** Those that no other beats on both counts: a higher score for no more cost, or the same score for less. */
export function frontier<Point extends { score: number; cost: number }>(points: readonly Point[]): Point[] {
  const beats = (a: Point, b: Point) =>
    a.score >= b.score && a.cost <= b.cost && (a.score > b.score || a.cost < b.cost);
  return points.filter((point) => !points.some((other) => beats(other, point))).sort((a, b) => a.cost - b.cost);
}
