import { readEditions } from "./stage.ts";

/** The pages of an issue, in the order of its menu. */
export const VIEWS = {
  index: "Report",
  weights: "Weights",
  axes: "Axes",
  cost: "Cost",
  hardware: "Hardware",
  "head-to-head": "Head to head",
  tasks: "Tasks",
  sql: "SQL",
  methodology: "Methodology",
  errata: "Errata",
} as const;

export type View = keyof typeof VIEWS;

export function* dynamicPaths(): Generator<string> {
  yield "/feed.xml";
  for (const { slug } of readEditions()) for (const view of Object.keys(VIEWS)) yield `/issues/${slug}/${view}`;
}
