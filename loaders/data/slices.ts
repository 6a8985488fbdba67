import { op, table } from "arquero";
import { compareText } from "../../kit/stats/numbers.ts";
import type { Trial } from "../../spec/trial.ts";

/** A system's mean score on the tasks that have one tag or one difficulty. */
export interface Slice {
  facet: "difficulty" | "tag";
  value: string;
  system: string;
  score: number;
  tasks: number;
}

export function slicesOf(trials: readonly Trial[]): Slice[] {
  const labelled = trials.filter(({ score, tags, difficulty }) => score !== null && (tags || difficulty));
  if (labelled.length === 0) return [];
  const column = (name: keyof Trial) => [name, labelled.map((trial) => trial[name])];
  const tasks = table(Object.fromEntries((["system", "task_id", "difficulty", "tags", "score"] as const).map(column)))
    .groupby("system", "task_id")
    .rollup({ score: op.mean("score"), difficulty: op.any("difficulty"), tags: op.any("tags") })
    .ungroup();
  const valuesOf = {
    difficulty: Array.from(tasks.array("difficulty"), (name) => (name ? [name] : [])),
    tag: Array.from(tasks.array("tags"), (json) => [...new Set(JSON.parse(json ?? "[]"))]),
  };
  return (["difficulty", "tag"] as const).flatMap((facet) => {
    const groups = tasks
      .select("system", "score")
      .assign(table({ value: valuesOf[facet] }))
      .unroll("value")
      .groupby("system", "value");
    const rows = groups.rollup({ score: op.mean("score"), tasks: op.count() }).objects() as Omit<Slice, "facet">[];
    return rows.map((row) => ({ facet, ...row })).sort((a, b) => compareText(a.value, b.value));
  });
}
