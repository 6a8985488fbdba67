import type { Summary } from "../../spec/summary.ts";
import { type Costed, costChart } from "./cost.ts";
import { type Distribution, latencyChart } from "./latency.ts";
import { axesChart, intervalChart } from "./scores.ts";
import type { Chart, Colours } from "./theme.ts";

export interface ChartData {
  summary: Summary;
  colours: Colours;
  latencies: Distribution[];
}

export interface StandardChart {
  caption: string;
  /** What to say where there is nothing to draw. */
  absent: string;
  /** `subject` narrows the chart to an axis or a system, where it can be narrowed. */
  draw(data: ChartData, width: number, subject?: string): Chart | null;
}

export function costed({ systems }: Pick<Summary, "systems">, colours: Colours): Costed[] {
  return systems.map(({ id, composite, cost_per_success_usd }) => ({
    id,
    colour: colours.get(id)!,
    composite,
    cost: cost_per_success_usd?.value ?? null,
  }));
}

/** The charts that the site, a report's prose and the exports all draw from. */
export const STANDARD_CHARTS: ReadonlyMap<string, StandardChart> = new Map<string, StandardChart>([
  [
    "leaderboard",
    {
      caption: "Scores with their 95% intervals.",
      absent: "No system has a score yet.",
      draw: ({ summary, colours }, width, axis) => intervalChart(summary, colours, width, axis),
    },
  ],
  [
    "axes",
    {
      caption: "Each system's score on each axis. A stronger tint is a higher score.",
      absent: "No system has a score yet.",
      draw: ({ summary }, width) => axesChart(summary, width),
    },
  ],
  [
    "cost",
    {
      caption:
        "Up and to the left is better. Diamonds are on the frontier: nothing scores higher for less. Where names would not fit, points have their numbers from the cost table.",
      absent: "No system has a known cost above zero, so there is no cost chart.",
      draw: ({ summary, colours }, width) => costChart(costed(summary, colours), width),
    },
  ],
  [
    "latency",
    {
      caption:
        "The tick is the median, the box the middle half, the bar p5 to p95 and the dot p99. The line runs from the fastest trial to the slowest.",
      absent: "No latency was recorded.",
      draw: ({ latencies, colours }, width) => latencyChart(latencies, colours, width),
    },
  ],
]);
