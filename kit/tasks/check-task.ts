import type { Use } from "../../spec/common.ts";
import type { Suite } from "../../spec/issue.ts";
import { type Task, task as taskSchema } from "../../spec/task.ts";
import { type Checked, check } from "../core/problems.ts";
import { quote } from "../core/text.ts";
import { scorers } from "../scorers/registry.ts";
import type { SourceContext } from "./source.ts";

/** A scorer may know another benchmark's cases, and turn one into a task. */
export function asTask(record: Record<string, unknown>, _suite: Suite): Record<string, unknown> {
  return record;
}

export function checkTask(
  fields: unknown,
  suite: Suite,
  _context: SourceContext,
): Checked<{ task: Task; scorer: Use | undefined }> {
  const { value: task, problems } = check(taskSchema, fields);
  if (!task) return { problems: problems! };
  const own = task.scorer && scorers.resolve(task.scorer, ["scorer"]);
  if (own?.problems) return { problems: own.problems };
  const use = own?.value ?? suite.scorer;
  const message = scorers.get(use.type).checkTask?.(task, use);
  if (message) return { problems: [{ path: ["the task"], message: `${quote(task.id)} ${message}` }] };
  return { value: { task, scorer: own?.value } };
}
