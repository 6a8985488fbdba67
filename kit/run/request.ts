import { resolve } from "node:path";
import type { Workspace } from "../../spec/task.ts";
import type { Request } from "../adapters/adapter.ts";
import type { Issue } from "../issue/issue.ts";
import { mediaType } from "../tasks/files.ts";
import type { Planned } from "./plan.ts";

/** What a trial asks of its system. Each attempt adds its own session and workspace. */
export interface Asking {
  request: Request;
  /** The input of each turn after the first. */
  turns: string[];
  workspace: Workspace | undefined;
}

export function requestOf(issue: Issue, { system, entry, seed }: Planned): Asking {
  const task = issue.tasks.read(entry);
  const input = issue.prompts.render(system, entry.suite, task, seed);
  const files = task.files?.map((file) => ({ path: resolve(issue.dir, file), media_type: mediaType(file) }));
  const turns = task.turns?.slice(1).map((turn) => turn.input) ?? [];
  return { request: { task_id: task.id, input, seed, session_id: "", files }, turns, workspace: task.workspace };
}
