import type { Suite } from "../../spec/issue.ts";
import { type Task, task as taskSchema } from "../../spec/task.ts";
import { type Checked, check } from "../core/problems.ts";
import { quote } from "../core/text.ts";
import { scorers } from "../scorers/registry.ts";
import { type Catalogue, resolveScorer, type ScorerUse, taskFault, turnOf } from "../scorers/uses.ts";
import type { SourceContext } from "./source.ts";

/** What reading an issue's tasks needs. */
export interface TaskContext extends SourceContext {
  catalogue: Catalogue;
}

/** A scorer may know another benchmark's cases, and turn one into a task. */
export function asTask(record: Record<string, unknown>, { scorer }: Suite): Record<string, unknown> {
  return scorers.get(scorer.type).taskOf?.(record) ?? record;
}

export function checkTask(
  fields: unknown,
  suite: Suite,
  { catalogue }: TaskContext,
): Checked<{ task: Task; scorer: ScorerUse | undefined }> {
  const { value: task, problems } = check(taskSchema, fields);
  if (!task) return { problems: problems! };
  const own = task.scorer && resolveScorer(task.scorer, ["scorer"], catalogue);
  const turns =
    task.turns?.map(({ scorer }, i) => scorer && resolveScorer(scorer, ["turns", i, "scorer"], catalogue)) ?? [];
  const faults = [own, ...turns].flatMap((resolved) => resolved?.problems ?? []);
  if (faults.length > 0) return { problems: faults };
  const message =
    taskFault(own?.value ?? suite.scorer, task) ??
    turns.map((turn, i) => turn && taskFault(turn.value!, turnOf(task, i))).find(Boolean);
  if (message) return { problems: [{ path: ["the task"], message: `${quote(task.id)} ${message}` }] };
  return { value: { task, scorer: own?.value } };
}
