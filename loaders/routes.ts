import type { Edition } from "./edition.ts";
import { readEditions } from "./stage.ts";

/** The pages of an issue, in the order of its menu. */
export const VIEWS = {
  index: "Report",
  weights: "Weights",
  axes: "Axes",
  metrics: "Metrics",
  cost: "Cost",
  hardware: "Hardware",
  "head-to-head": "Head to head",
  tasks: "Tasks",
  sql: "SQL",
  methodology: "Methodology",
  errata: "Errata",
} as const;

export type View = keyof typeof VIEWS;

export function viewsOf({ summary, bins }: Edition): View[] {
  const measured = bins.length > 0 || summary.systems.some(({ metrics }) => Object.keys(metrics).length > 0);
  return (Object.keys(VIEWS) as View[]).filter((view) => view !== "metrics" || measured);
}

export function* dynamicPaths(): Generator<string> {
  yield "/feed.xml";
  for (const edition of readEditions()) {
    for (const view of viewsOf(edition)) yield `/issues/${edition.slug}/${view}`;
    for (const { summary } of edition.versions) yield `/issues/${edition.slug}/versions/${summary.version}/index`;
  }
}
